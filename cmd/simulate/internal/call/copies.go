package call

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// sampleBytes is the size of a sample in the spool file, where it is a float32.
const sampleBytes = 4

// spoolBufferBytes makes system calls rare, since on a small system they would take a tenth of the time.
const spoolBufferBytes = 1 << 17

// listeningCopies are the call's signals, amplified for a loudspeaker by one common gain.
//
// That gain is known only at the end of the call, so they are made in two passes. The first
// measures the signals and spools them to a temporary file, a chunk of each signal in turn, so
// that memory does not grow with the call. The second reads them back and applies the gain.
type listeningCopies struct {
	dir      string
	sinks    []longlines.Sink // one for each signal
	loudness []Loudness       // likewise
	// statedGainDB, if it is not nil, takes the place of the gain that suits the signals.
	statedGainDB *float64

	spool       *os.File
	spoolWriter *bufio.Writer
	encoded     [chunkFrames * sampleBytes]byte // one chunk of one signal
}

// newListeningCopies starts a copy for each sink, with the spool file in dir.
func newListeningCopies(dir string, sinks []longlines.Sink, statedGainDB *float64) (*listeningCopies, error) {
	c := &listeningCopies{dir: dir, sinks: sinks, loudness: make([]Loudness, len(sinks)), statedGainDB: statedGainDB}
	spool, err := os.CreateTemp(dir, atomicfile.Pattern)
	if err != nil {
		return nil, c.spoolError(err)
	}
	c.spool = spool
	c.spoolWriter = bufio.NewWriterSize(spool, spoolBufferBytes)
	return c, nil
}

// write measures and spools a chunk of each signal. Only the last chunk of a call may be short.
func (c *listeningCopies) write(signals [][]float32) error {
	for i, samples := range signals {
		c.loudness[i].Write(samples)
		encoded, _ := audio.F32LE.Encode(c.encoded[:0], samples) // floats are never clipped
		if _, err := c.spoolWriter.Write(encoded); err != nil {
			return c.spoolError(err)
		}
	}
	return nil
}

// finish reads back a call of so many frames, and writes it amplified to the sinks. It returns the gain.
func (c *listeningCopies) finish(frames int64) (gainDB float64, err error) {
	if err := c.spoolWriter.Flush(); err != nil {
		return 0, c.spoolError(err)
	}
	gainDB = ListeningGainDB(c.loudness...)
	if c.statedGainDB != nil {
		gainDB = *c.statedGainDB
	}
	gain := float32(level.Gain(gainDB))

	fromStart := io.NewSectionReader(c.spool, 0, math.MaxInt64)
	spooled := bufio.NewReaderSize(fromStart, spoolBufferBytes)
	buffer := make([]float32, chunkFrames)
	for left := frames; left > 0; left -= chunkFrames {
		encoded := c.encoded[:min(left, chunkFrames)*sampleBytes]
		for _, sink := range c.sinks {
			if _, err := io.ReadFull(spooled, encoded); err != nil {
				return 0, c.spoolError(err)
			}
			samples := audio.F32LE.Decode(buffer[:0], encoded)
			for i := range samples {
				samples[i] *= gain
			}
			if err := sink.Write(samples); err != nil {
				return 0, err
			}
		}
	}
	return gainDB, nil
}

// removeSpool deletes the temporary file. Nothing more can be done if that fails.
func (c *listeningCopies) removeSpool() {
	_ = c.spool.Close()
	_ = os.Remove(c.spool.Name())
}

// spoolError rewords a failure of the spool file to name its folder, since the temporary name
// would mean nothing to the user.
func (c *listeningCopies) spoolError(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write the listening copies in %s: %w", c.dir, err)
}
