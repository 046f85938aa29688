// Package audio streams sound files as mono float32 samples, with full scale at ±1.
//
// A [Reader] knows its file by content. It decodes WAV, AIFF, Sun AU, FLAC, MP3 and Ogg
// Vorbis itself, and hands other formats to ffmpeg if that is installed. Samples with no
// header are described by a [Raw], by the other file of a SigMF pair, or by an ending such as
// .ulaw. A pipe serves as well as a file. [Reader.Resample] delivers a recording at another
// rate, and [Reader.Tune] puts a complex one back in its place on the line.
//
// A [Writer] makes WAV or SigMF. The file takes its name only when it is
// complete, so a failed run leaves nothing behind and spoils no earlier result.
//
// The name "-" stands for standard input or output. Every error names its file.
//
// # Subpackages
//
// Each format has a package below this one, which other packages need not import:
//
//   - containers: wav, aiff, au and ogg;
//   - codecs: pcm, adpcm, flac, mp3 and vorbis;
//   - samples with no header: raw and sigmf;
//   - all the rest: ffmpeg.
//
// To add a format, write a package whose Open is a source.Opener, and add a row to signatureFormats.
package audio
