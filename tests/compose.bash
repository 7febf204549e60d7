# shellcheck shell=bash
# Sources and measurements for the tests of pip, quad and the video multiplexes.

# scene 1|2: prints the path of a colourful picture with soft detail.
scene() {
    cached "scene-$1.ppm" bash -c "ppmpat -camo -color rgb:c/4/3,rgb:3/9/4,rgb:4/5/c,rgb:d/c/7 -randomseed $1 96 72 |
        pamscale -filter gauss -xsize 768 -ysize 576"
}

# flat RRGGBB: prints the path of a picture of one colour.
flat() {
    cached "flat-$1.ppm" ppmmake "#$1" 64 48
}

# greys COUNT: pictures of the levels 10, 20, 30 and so on, so that a level tells a picture's number.
greys() {
    for n in $(seq "$1"); do
        pgmmake "$((n * 10000000 / 255))e-6" 16 16
    done
}

# part PICTURES LEFT TOP WIDTH HEIGHT: cuts that out of every picture.
part() {
    pamcut -left "$2" -top "$3" -width "$4" -height "$5" "$1"
}

# numbers PICTURES LEFT TOP [WIDTH HEIGHT]: for each picture, the mean level there, in tens.
numbers() {
    local width=${4:-16} height=${5:-8}
    part "$1" "$2" "$3" "$width" "$height" | pamtopnm -plain | awk -v size=$((width * height)) '
        /^P/ { getline; getline; next }
        { for (n = 1; n <= NF; n++) { sum += $n; if (++count == size) { printf "%s%.0f", gap, sum / size / 10
            gap = " "; sum = count = 0 } } }
        END { print "" }'
}

# assert_shows PICTURE LEFT TOP WIDTH HEIGHT SOURCE DB: but for a margin, the scaled source is there.
assert_shows() {
    pamscale -filter lanczos -xsize "$4" -ysize "$5" "$6" | part - 8 4 $(($4 - 16)) $(($5 - 8)) >ideal.ppm
    part "$1" $(($2 + 8)) $(($3 + 4)) $(($4 - 16)) $(($5 - 8)) >shown.ppm
    assert_same_picture shown.ppm ideal.ppm "$7"
}

# changed_box ONE OTHER BYTES-A-SAMPLE SAMPLES-A-LINE: the first and last line and sample, from 0, that differ.
changed_box() {
    { cmp -l "$1" "$2" || true; } | awk -v size="$3" -v period="$4" '
        { at = int(($1 - 1) / size); line = int(at / period); x = at % period
          if (NR == 1) { top = line; left = right = x }
          if (x < left) left = x; if (x > right) right = x }
        END { print top, line, left, right }'
}

# codes FILE FIRST COUNT: s16 samples, one a line.
codes() {
    od -An -v -td2 -w2 -j $((2 * $2)) -N $((2 * $3)) "$1" | tr -d ' '
}
