extends: default
rules:
  document-start: disable
  line-length: {max: 110}
  # "on" and "off" are words to workloads and to workflows.
  truthy: disable
  # Workloads line their values up in columns.
  colons: {max-spaces-after: -1}
  commas: {max-spaces-after: -1}
