name: Contribute a result
description: Attach the result files of your machine, and we will add them to results/.
title: "Result: "
body:
  - type: markdown
    attributes:
      value: >-
        Thank you. `joinbench run` ends by naming its result files, and by saying whether they are
        fit to contribute. A file is public as soon as you attach it, so check it first.
  - type: textarea
    id: files
    attributes:
      label: Result files
      description: Drag the .json files here, unchanged, or a .zip of your results folder.
    validations:
      required: true
  - type: textarea
    id: setting
    attributes:
      label: What the files cannot tell
      description: >-
        For example a RAID controller and its cache, a USB enclosure, the type of a cloud volume,
        the drive's age, or other work on the machine. Leave out host names and serial numbers.
  - type: checkboxes
    id: consent
    attributes:
      label: Before you send it
      options:
        - label: >-
            `run` or `joinbench check` accepted the files on the machine that made them. Only there
            can they see its host name and your user name.
          required: true
        - label: The files may be published in this repository and in its report.
          required: true
