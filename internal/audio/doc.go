// Package audio streams sound files as mono float32 samples, with full scale at ±1.
//
// A [Reader] takes WAV in its common forms (integer, floating-point, A-law and
// µ-law; RIFF, RIFX and RF64), which it knows by content, and real SigMF
// recordings, which have no header and so are known by name. It never seeks, so
// a pipe serves as well as a file. [Reader.Resample] delivers it at another rate.
//
// A [Writer] makes WAV or SigMF. The file takes its name only when it is
// complete, so a failed run leaves nothing behind and spoils no earlier result.
//
// The name "-" stands for standard input or output. Every error names its file.
package audio

const (
	standardStream = "-"
	standardInput  = "standard input"
	maxRateHz      = 1_000_000_000
	// blockBytes is about how much is read or written at a time.
	blockBytes = 1 << 16
)
