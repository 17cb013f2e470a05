# Drives that nobody here has measured, from figures that others published. `advise --drive` predicts
# with them, and tools/spindle emulates some of them.
#
# A figure has its key in a probe file, and stands under how it came to be known: `published`,
# `derived` from published ones by arithmetic, or `assumed`. One that is neither published nor needed
# is left out. No drive is therefore credited with reading ahead for several streams, or, unless it
# is shingled, with gathering their writes: makers publish neither.
#
# `mechanics` has what the figures rest on, for the settings of `--drive` that change it: `rpm`, the
# full `seek` in ms, a shingled `band` in MiB and the seconds to `clean` it, and the MiB that a
# volume charges for a `jump`.

# What each figure is called in a list of assumptions.
titles:
  sequential_read_bytes_per_second: sequential reads
  sequential_write_bytes_per_second: sequential writes
  random_read_seconds: a random read
  random_write_seconds: a random write
  sequential_read_seconds: a small read in sequence
  random_reads_per_second: queued random reads
  random_reads_per_second_at_depth_4: random reads at depth 4
  random_writes_per_second: queued random writes
  span_bytes: random requests within
  near_read_seconds: a read after the shortest seek
  near_span_bytes: such seeks within
  large_random_read_bytes_per_second: random 1 MiB reads
  interleaved_write_bytes_per_second: writes to eight files in turn
  mixed_bytes_per_second: reads and writes together
  max_requests_per_second: a cap on requests
  max_bytes_per_second: a cap on transfers
  slowdown.burst_bytes: a burst of
  slowdown.write_bytes_per_second: lasting writes
  slowdown.read_bytes_per_second: lasting reads
  slowdown.scattered_write_bytes_per_second: lasting writes to many files

drives:
  # A join's seeks are far shorter than those that were published for the hard disks. Their time
  # comes from the seek curve of another disk: 7.8 ms for the mean seek, a third of the stroke, and
  # 1.4 for the shortest. So a near read saves 6.4 ms, within the 32 MiB that the probe uses. A
  # small read in sequence is a hit in the cache, at about a SATA command's round trip.
  nearline:
    description: "Hard disk: nearline SATA, 8 TB, 7,200 rpm"
    source: >-
      lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0); seek curve from
      westerndigitalcorporation/DiskSim
    caveat: The rate is the rim's; the hub gives 128 MB/s.
    capacity_bytes: 8000000000000
    seek_bound: true
    mechanics: {rpm: 7200, seek: 14.2}
    published:
      sequential_read_bytes_per_second: 265000000
      random_read_seconds: 0.011764705882  # 85 a second
      random_reads_per_second_at_depth_4: 114
      random_reads_per_second: 203
      random_write_seconds: 0.002173913043  # 460 a second
      random_writes_per_second: 460  # the middle of 440 to 480
      span_bytes: 8000000000000
    assumed:
      sequential_write_bytes_per_second: 265000000
      near_read_seconds: 0.005364705882
      near_span_bytes: 33554432
      sequential_read_seconds: 0.0001

  # Over a platter whose rate falls evenly to a half, the rim's rate is 2 ln 2 times the mean.
  desktop:
    description: "Hard disk: Seagate ST2000DM006, 2 TB, 7,200 rpm"
    source: >-
      lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0); seek curve from
      westerndigitalcorporation/DiskSim
    caveat: >-
      The rates are the rim's, if the hub has half of them: what is published is 143 and 132 MB/s
      over the whole platter, through NTFS.
    capacity_bytes: 2000000000000
    seek_bound: true
    mechanics: {rpm: 7200, seek: 19.6}
    published:
      random_read_seconds: 0.01724137931  # 58 a second
      random_reads_per_second_at_depth_4: 71
      random_reads_per_second: 94
      random_write_seconds: 0.008064516129  # 124 a second
      random_writes_per_second: 124
      span_bytes: 2000000000000
    assumed:
      sequential_read_bytes_per_second: 198240094  # 143 MB/s times 2 ln 2
      sequential_write_bytes_per_second: 182990856  # 132 MB/s times 2 ln 2
      near_read_seconds: 0.01084137931
      near_span_bytes: 33554432
      sequential_read_seconds: 0.0001

  # Its requests are the nearline drive's, at 5,900 rpm. Published are bands of 15 to 40 MiB that
  # take 0.6 to 1.6 s to clean; the lasting rate is that of 30 MiB, cleaned in 1 s and then written.
  smr:
    description: "Hard disk, shingled: Seagate ST5000AS0011, 5 TB"
    source: >-
      Aghayev and Desnoyers, Skylight, 2015; lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0); seek
      curve from westerndigitalcorporation/DiskSim
    caveat: One stream is taken to bypass its persistent cache.
    capacity_bytes: 5000000000000
    seek_bound: true
    mechanics: {rpm: 5900, seek: 14.2, band: 30, clean: 1}
    published:
      span_bytes: 5000000000000
      slowdown.burst_bytes: 21474836480  # 20 GiB
    assumed:
      sequential_read_bytes_per_second: 190000000
      sequential_write_bytes_per_second: 190000000
      random_read_seconds: 0.012820512821  # 78 a second
      random_reads_per_second_at_depth_4: 105
      random_reads_per_second: 185
      random_write_seconds: 0.0005
      random_writes_per_second: 2000  # its cache takes writes as one log
      near_read_seconds: 0.006420512821
      near_span_bytes: 33554432
      sequential_read_seconds: 0.0001
      interleaved_write_bytes_per_second: 190000000
      slowdown.scattered_write_bytes_per_second: 26988877

  sata-ssd:
    description: "SATA SSD: a Samsung 860 PRO's requests, an 850 EVO's rates"
    source: louwrentius/fio-plot (BSD-3-Clause); lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0)
    caveat: The figures are those of two drives.
    published:
      sequential_read_bytes_per_second: 553000000
      sequential_write_bytes_per_second: 522000000
      random_read_seconds: 0.000108695652  # 9,200 a second
      random_reads_per_second_at_depth_4: 33500
      random_reads_per_second: 74000
      random_write_seconds: 0.000049751244  # 20,100 a second
      random_writes_per_second: 59800
    assumed:
      sequential_read_seconds: 0.000108695652

  # Its requests are the 860 PRO's.
  qlc-ssd:
    description: "SATA SSD, QLC: Samsung 870 QVO, 1 TB"
    source: PC Gamer; the cache is the 860 QVO's, from The SSD Review
    caveat: Its cache is smaller when the drive is nearly full.
    capacity_bytes: 1000000000000
    published:
      sequential_read_bytes_per_second: 560000000
      sequential_write_bytes_per_second: 530000000
      slowdown.burst_bytes: 42000000000
      slowdown.write_bytes_per_second: 80000000
    assumed:
      random_read_seconds: 0.000108695652
      random_reads_per_second_at_depth_4: 33500
      random_reads_per_second: 74000
      random_write_seconds: 0.000049751244
      random_writes_per_second: 59800
      sequential_read_seconds: 0.000108695652

  # Where a source has no figure at depth 1, an SSD gets the 850 EVO's read and the 860 PRO's write.
  samsung-870:
    description: "SATA SSD: Samsung 870"
    source: iocost-benchmark/iocost-benchmarks (Apache-2.0)
    caveat: The source does not say how long the rate of writes lasts.
    published:
      sequential_read_bytes_per_second: 571700000
      sequential_write_bytes_per_second: 539700000
      random_reads_per_second: 98441
      random_writes_per_second: 90935
    assumed:
      random_read_seconds: 0.0000887
      random_write_seconds: 0.000049751244
      sequential_read_seconds: 0.0000887

  # The iocost figures for its bytes, 1,215 and 759 MB/s, are far from what reviews found.
  samsung-970-evo:
    description: "NVMe SSD: Samsung 970 EVO, 500 GB"
    source: >-
      rates and cache from Techgage and TheFPSReview; requests from
      iocost-benchmark/iocost-benchmarks (Apache-2.0)
    caveat: Its cache is smaller when the drive is nearly full.
    capacity_bytes: 500000000000
    published:
      sequential_read_bytes_per_second: 3400000000
      sequential_write_bytes_per_second: 2300000000
      random_reads_per_second: 138950
      random_writes_per_second: 40891
      slowdown.burst_bytes: 22000000000
      slowdown.write_bytes_per_second: 600000000
    assumed:
      random_read_seconds: 0.0000887
      random_write_seconds: 0.000049751244
      sequential_read_seconds: 0.0000887

  samsung-990-pro:
    description: "NVMe SSD: Samsung 990 PRO, 2 TB"
    source: iocost-benchmark/iocost-benchmarks (Apache-2.0)
    caveat: The source does not say how long the rate of writes lasts.
    capacity_bytes: 2000000000000
    published:
      sequential_read_bytes_per_second: 6444000000
      sequential_write_bytes_per_second: 6596000000
      random_reads_per_second: 781780
      random_writes_per_second: 73748
    assumed:
      random_read_seconds: 0.0000887
      random_write_seconds: 0.000049751244
      sequential_read_seconds: 0.0000887

  micron-7300-pro:
    description: "NVMe SSD for servers: Micron 7300 PRO"
    source: lumir-sliva/ublk-disksim (Lumir Sliva, CC-BY-4.0)
    caveat: After random writes, its sequential writes fall to 300 MB/s.
    published:
      sequential_read_bytes_per_second: 3000000000  # as rated
      sequential_write_bytes_per_second: 1550000000
      random_read_seconds: 0.0001185  # the middle of 114 to 123 microseconds
      random_reads_per_second: 534000  # at depth 256
      random_writes_per_second: 73500  # steady: the middle of 70,000 to 77,000
    assumed:
      random_write_seconds: 0.000049751244
      sequential_read_seconds: 0.0001185

  # On a volume, one allowance serves reads and writes of every pattern.
  gp3:
    description: "Cloud SSD: Amazon EBS gp3 at its baseline"
    source: the limits in Amazon's EBS user guide, December 2022
    caveat: These are documented limits, not measurements.
    published:
      max_bytes_per_second: 131072000  # 125 MiB/s
      max_requests_per_second: 3000
    derived:
      sequential_read_bytes_per_second: 131072000
      sequential_write_bytes_per_second: 131072000
      large_random_read_bytes_per_second: 131072000
      mixed_bytes_per_second: 131072000
      random_reads_per_second: 3000
      random_writes_per_second: 3000
    assumed:
      random_read_seconds: 0.001  # the least of the guide's "single-digit millisecond"
      random_write_seconds: 0.001
      sequential_read_seconds: 0.001

  # A request that is not sequential is charged as a whole MiB. The credit is taken to be the
  # volume's size, and is earned at the baseline while it is being spent.
  st1:
    description: "Cloud hard disk: Amazon EBS st1, 1 TiB, with burst credit"
    source: the limits in Amazon's EBS user guide, December 2022
    caveat: These are documented limits, and the credit is taken to be full.
    capacity_bytes: 1099511627776
    mechanics: {jump: 1}
    published:
      max_bytes_per_second: 262144000  # 250 MiB/s
      slowdown.write_bytes_per_second: 41943040  # 40 MiB/s
      slowdown.read_bytes_per_second: 41943040
    derived:
      sequential_read_bytes_per_second: 262144000
      sequential_write_bytes_per_second: 262144000
      large_random_read_bytes_per_second: 262144000
      mixed_bytes_per_second: 262144000
      random_reads_per_second: 250
      random_writes_per_second: 250
      random_read_seconds: 0.004
      random_write_seconds: 0.004
    assumed:
      sequential_read_seconds: 0.002  # the guide gives none; twice gp3's
      slowdown.burst_bytes: 1308942414019  # 1 TiB times 250 / (250 - 40)

  st1-baseline:
    description: "Cloud hard disk: Amazon EBS st1, 1 TiB, its credit spent"
    source: the limits in Amazon's EBS user guide, December 2022
    caveat: These are documented limits, not measurements.
    capacity_bytes: 1099511627776
    mechanics: {jump: 1}
    published:
      max_bytes_per_second: 41943040  # 40 MiB/s
    derived:
      sequential_read_bytes_per_second: 41943040
      sequential_write_bytes_per_second: 41943040
      large_random_read_bytes_per_second: 41943040
      mixed_bytes_per_second: 41943040
      random_reads_per_second: 40
      random_writes_per_second: 40
      random_read_seconds: 0.025
      random_write_seconds: 0.025
    assumed:
      sequential_read_seconds: 0.002

# The single local disk of each of these Amazon EC2 instances. Its row has the `columns`.
instances:
  description: "NVMe SSD: an Amazon EC2 instance's own"
  source: ScyllaDB's presets in scylladb/scylla-machine-image (Apache-2.0)
  caveat: The source does not say how its figures were measured.
  assumed:
    random_read_seconds: 0.0000887
    random_write_seconds: 0.000049751244
    sequential_read_seconds: 0.0000887
  columns:
    - sequential_read_bytes_per_second
    - sequential_write_bytes_per_second
    - random_reads_per_second
    - random_writes_per_second
  rows:
    c5d.large: [104797834, 41982906, 22095, 10125]
    c5d.xlarge: [212593018, 84213472, 44355, 20025]
    c5d.4xlarge: [928278314, 351839733, 193970, 83058]
    m5d.large: [158538149, 70219810, 33271, 16820]
    m5d.2xlarge: [621758272, 267667525, 130095, 63644]
    m6gd.large: [157712240, 65978069, 29690, 12148]
    m6gd.xlarge: [318762880, 133311808, 59688, 24449]
    m6gd.4xlarge: [1262309504, 533938080, 237196, 98884]
    i3.large: [653925080, 215066473, 111000, 36800]
    i3en.large: [330301440, 165675008, 43315, 33177]
    i4i.large: [378494048, 279713216, 54987, 30459]
    i4i.xlarge: [763580096, 561926784, 109954, 61008]
    i4i.4xlarge: [3087631104, 2289281280, 385400, 240628]

# What a drive without a name starts from. Its settings replace some figures, and scale the others.
unnamed:
  ssd:
    description: An SSD of your figures
    caveat: Unless you say otherwise, it writes as fast as it reads, and never slows down.
    assumed:
      sequential_read_bytes_per_second: 500000000
      sequential_write_bytes_per_second: 500000000
      random_reads_per_second: 100000
      random_writes_per_second: 100000
      random_read_seconds: 0.0000887
      random_write_seconds: 0.000049751244
      sequential_read_seconds: 0.0000887
  disk:
    description: A hard disk of your figures
    caveat: In all else it is taken to be like nearline.
    seek_bound: true
    mechanics: {rpm: 7200, seek: 14.2}
    assumed:
      sequential_read_bytes_per_second: 265000000
      sequential_write_bytes_per_second: 265000000
      random_read_seconds: 0.011764705882
      random_reads_per_second_at_depth_4: 114
      random_reads_per_second: 203
      random_write_seconds: 0.002173913043
      random_writes_per_second: 460
      span_bytes: 8000000000000
      near_read_seconds: 0.005364705882
      near_span_bytes: 33554432
      sequential_read_seconds: 0.0001
