about: Both probes beside fio on uncached data. Two minutes a drive
devices:
  - nearline,cache=off
  - nearline,cache=64
  - nearline
  - nearline,cache=512
  - nearline,read-ahead=off,retention=off
  - desktop
  - desktop,cache=512
  - sata-ssd
  - gp3
  - st1

contestants:
  brief: {measure: probe, flags: [--brief]}
  full: {measure: probe, flags: []}
  # After each pass over the file, a cache of 512 MiB holds none of its first GiB.
  fio in the brief span: &fio
    measure: fio
    uses: [brief]
    options: --norandommap --random_generator=tausworthe64
    jobs:
      - --rw=write --size=1536M --bs=1M --iodepth=8 --end_fsync=1
      - --rw=read --size=1536M --bs=1M --iodepth=8
      - --rw=randread --size={span} --bs=4k --runtime=3
  fio in the full span: {<<: *fio, uses: [full]}

figures:
  - &brief
    {of: brief, over: fio in the brief span, key: read_bytes_per_second, at_least: 0.9,
     at_most: 1.1}
  - {<<: *brief, key: write_bytes_per_second}
  # A random read's time is within 20%.
  - {<<: *brief, key: requests_per_second, at_least: 0.833, at_most: 1.25}
  - {only_on: nearline|desktop|simple, of: brief, key: seek_bound, at_least: 1}
  - {only_on: '(?!nearline|desktop|simple)', of: brief, key: seek_bound, at_most: 0}
  - {of: brief, key: cache_bytes}
  - {only_on: sata-ssd, of: brief, key: seconds, at_most: 5}
  - {only_on: '(?!sata-ssd)', of: brief, key: seconds, at_most: 20}
  - &full {<<: *brief, of: full, over: fio in the full span}
  - {<<: *full, key: write_bytes_per_second}
  - {<<: *full, key: requests_per_second, at_least: 0.833, at_most: 1.25}
  - {only_on: nearline|desktop|simple, of: full, key: seek_bound, at_least: 1}
  - {only_on: '(?!nearline|desktop|simple)', of: full, key: seek_bound, at_most: 0}
  - {of: full, key: cache_bytes}
  - {of: full, key: seconds, at_most: 60}
