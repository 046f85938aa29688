#!/bin/sh
# Makes the compressed samples: 0.25 s of 0.5·sin(2π·440·t) on the left, and silence on any right.
set -e
tone() {
	rate=$1 channels=$2
	shift 2
	ffmpeg -v error -y -f lavfi -i "aevalsrc=0.5*sin(2*PI*440*t)$channels:s=$rate:d=0.25" -fflags +bitexact "$@"
}
tone 24000 '|0' -sample_fmt s16 -frame_size 1000 -metadata_header_padding 0 24000-stereo.flac
tone 8000 '' -sample_fmt s32 -metadata_header_padding 0 8000-mono.flac
tone 44100 '|0' -b:a 64k 44100-stereo.mp3
tone 16000 '' -q:a 4 16000-mono.mp3
tone 8000 '' -page_duration 50000 8000-mono.ogg
tone 44100 '|0' -page_duration 50000 44100-stereo.ogg
tone 8000 '|0' -f wav - | sox -V1 -t wav - -e ima-adpcm 8000-stereo.wav
