# The manual's charts. tools/findings runs this in docs/, with `cases` naming the output of
# `joinbench compare --format csv` for the reference runs.
set datafile separator comma
set datafile columnheaders
set terminal svg size 720,300 font "sans-serif,12" background "white" noenhanced
set style data linespoints
set grid ytics
set key top left Left reverse

# Okabe and Ito's colours, which colour-blind readers can tell apart.
set linetype 1 linecolor "#0072b2" linewidth 2 pointtype 7
set linetype 2 linecolor "#d55e00" linewidth 2 pointtype 9
set linetype 3 linecolor "#009e73" linewidth 2 pointtype 5

# A row's median time if it is of that experiment, device and join, and otherwise no point.
is_of(experiment, device, join) = strcol("workload")."/".strcol("experiment") eq experiment && \
  strstrt(strcol("device")."$", device."$") > 0 && strcol("algorithm") eq join
seconds(experiment, device, join) = is_of(experiment, device, join) ? column("median_seconds") : NaN
set datafile missing NaN

set output "findings-crossover.svg"
set multiplot layout 1,3
set xlabel "Rows looked up"
set ylabel "Median time, seconds"
set logscale xy 10
set xtics (300, 5000)
set yrange [0.003:10]
unset key
do for [device in "virtio-disk emulated-sata-ssd emulated-nearline"] {
  if (device eq "emulated-nearline") { set key bottom right samplen 1 }
  set title device.(device eq "virtio-disk" ? " (measured)" : "")
  plot [200:7500] for [join in "db2-hybrid dynamic-hash"] cases \
    using "rows_out":(seconds("quick/selective", device, join)) title join
  unset ylabel
}
unset multiplot

# The papers' own figures. Those of time are drawn for the paper's disk, and for the machine's.
set linetype 4 linecolor "#cc79a7" linewidth 2 pointtype 13
label_of(device) = device.(device eq "virtio-disk" ? " (measured)" : "")
# Draws y(device, join) against x(0), for each of `joins` on each of `devices`.
draw = 'set multiplot layout 1,words(devices); \
  do for [device in devices] { \
    set title label_of(device); \
    plot for [join in joins] cases using (x(0)):(y(device, join)) title join \
  }; \
  unset multiplot'

set output "findings-cheng.svg"
set key bottom right
set xlabel "Rows in the result"
set ylabel "Median time, seconds"
set xtics ("100" 1e2, "10,000" 1e4, "1,000,000" 1e6)
set xrange [50:2e6]
set yrange [0.0001:*]
devices = "emulated-disk-1990-cheng virtio-disk"
joins = "db2-hybrid jm2 index-nested-loop"
x(row) = column("rows_out")
y(device, join) = \
  seconds(x(0) > 9e5 ? "cheng1991/whole-outer" : "cheng1991/one-to-ten", device, join)
eval draw

set output "findings-shapiro.svg"
set key top right
set xlabel "Memory, blocks"
unset logscale x
set xtics 200
set xrange [0:850]
set yrange [*:*]
devices = "emulated-disk-1990-shapiro virtio-disk"
joins = "hybrid-hash jm2 grace-hash simple-hash"
x(row) = column("memory_bytes") / 2**15
y(device, join) = seconds("shapiro1986/blocks", device, join)
eval draw

set output "findings-graefe.svg"
set key bottom right
set xlabel "Inner input, pages"
unset logscale y
set xrange [200:950]
set yrange [0:*]
devices = "emulated-disk-1990 virtio-disk"
joins = "dynamic-hash jm2 heap-filter"
left_pages(name) = real(name[strstrt(name, "left.pages:") + strlen("left.pages:"):])
x(row) = strcol("experiment") eq "inner-size" ? left_pages(strcol("name")) : NaN
y(device, join) = seconds("graefe1990/inner-size", device, join)
eval draw

set output "findings-negri.svg"
set key bottom left
set xlabel "Memory, pages"
set ylabel "Pages written, and read again"
set xtics (11, 36, 100, 106)
set xrange [5:112]
devices = "virtio-disk"
joins = "sort-merge jm1 jm2"
x(row) = column("memory_bytes") / 2**12
y(device, join) = \
  is_of("negri1985/table-1", device, join) ? column("spill_write_bytes") / 2**12 : NaN
eval draw
