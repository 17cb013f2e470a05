all:
  vars:
    joinbench_suite: standard
  hosts:
    db1.example.org:
      joinbench_machine: epyc-server
      joinbench_folders:
        - {dir: /mnt/nvme, label: nvme}
        - {dir: /mnt/archive, label: hdd}
    db2.example.org:
      joinbench_folders:
        - {dir: /var/tmp}
