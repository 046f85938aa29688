package command

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// outputs are the recordings that a command writes. They take their names only at commit,
// so defer abort.
type outputs struct {
	app    *app
	format audio.Format
	inputs []string // the paths that must not be replaced
	// seconds returns their expected length, or 0 if that is not known.
	seconds func() float64

	paths   []string
	writers []*audio.Writer
	smallMB float64 // the expected size of those that have not said theirs
}

func (a *app) newOutputs(format string, inputs []string, seconds func() float64) (*outputs, error) {
	parsed, err := audio.ParseFormat(format)
	if err != nil {
		return nil, fmt.Errorf("--format: %w", err)
	}
	return &outputs{app: a, format: parsed, inputs: slices.Concat(inputs, a.inputs), seconds: seconds}, nil
}

func addFormatFlag(cmd *cobra.Command, format *string) {
	cmd.Flags().StringVar(format, "format", string(audio.F32), "store samples as `FORMAT`: f32, s16, s24 or s32")
}

// createIn starts the recording dir/name.wav, and makes the folder if need be.
func (o *outputs) createIn(dir, name string, rateHz int) (*audio.Writer, error) {
	if dir == "" || dir == standardStream {
		return nil, fmt.Errorf("--out is %q, but there are several files to write: name a folder", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("--out %s: %w", dir, err)
	}
	return o.create(filepath.Join(dir, name+".wav"), rateHz)
}

func (o *outputs) create(path string, rateHz int) (w *audio.Writer, err error) {
	switch path = audio.DataPath(path); {
	case path != standardStream:
		if err = o.app.checkOutput(path, o.inputs); err == nil {
			w, err = audio.Create(path, rateHz, o.format)
		}
	case o.app.json:
		err = errors.New("--json and the recording cannot share standard output: write the recording to a file")
	case isTerminal(o.app.stdout):
		err = errors.New("standard output is a terminal: redirect it, or name a file")
	default:
		// A recording stops when its pipe closes, unlike text.
		stream := rawStream(o.app.stdout)
		if file, isFile := stream.(*os.File); isFile {
			info, _ := file.Stat()
			err = refuseSameFile("standard output", info, o.inputs)
		}
		if err == nil {
			w, err = audio.NewWriter(stream, "standard output", rateHz, o.format)
		}
	}
	if err != nil {
		return nil, err
	}
	o.announceSize(path, rateHz)
	o.paths, o.writers = append(o.paths, path), append(o.writers, w)
	return w, nil
}

// announceSize gives the user the chance to stop before a line file fills the disk.
func (o *outputs) announceSize(path string, rateHz int) {
	const hugeMB = 100
	bytes := cmp.Or(map[audio.Format]int{audio.S16: 2, audio.S24: 3}[o.format], 4)
	switch mbPerSecond, seconds := float64(rateHz)*float64(bytes)/1e6, o.seconds(); {
	case path == standardStream:
	case mbPerSecond*seconds >= 10_000:
		o.app.warnf("%s will take about %.0f GB: --seconds shortens it", path, mbPerSecond*seconds/1000)
	case mbPerSecond*seconds >= hugeMB:
		o.app.warnf("%s will take about %.0f MB: --seconds shortens it", path, mbPerSecond*seconds)
	case seconds == 0 && rateHz > channel.RateHz:
		o.app.warnf("%s will grow by %.1f MB for each second of input", path, mbPerSecond)
	default:
		before := o.smallMB
		if o.smallMB += mbPerSecond * seconds; before < 10*hugeMB && o.smallMB >= 10*hugeMB {
			o.app.warnf("the files will take over %d MB, at about %.0f MB each: --seconds shortens them", 10*hugeMB, mbPerSecond*seconds)
		}
	}
}

// commit completes the recordings, unless they hold no frames to replace earlier ones with.
func (o *outputs) commit(frames int64) error {
	if frames == 0 {
		return errors.New("stopped before the first sample: nothing was written")
	}
	// A full disk must show before any earlier file is replaced.
	for _, w := range o.writers {
		if err := w.Flush(); err != nil {
			return err
		}
	}
	for i, w := range o.writers {
		if err := w.Close(); err != nil {
			return err
		}
		o.warnOfPeaks(o.paths[i], w)
	}
	return nil
}

func (o *outputs) warnOfPeaks(name string, w *audio.Writer) {
	const roundingDB = 0.005
	if name == standardStream {
		name = "standard output"
	}
	if w.Clipped() > 0 {
		o.app.warnf("%s: %d samples were clipped, by up to %.2f dB: --format f32 keeps them", name, w.Clipped(), w.PeakDB())
	} else if w.PeakDB() > roundingDB {
		o.app.warnf("%s peaks %.2f dB over full scale: the file keeps that, but most players and tools will clip it", name, w.PeakDB())
	}
}

func (o *outputs) abort() {
	for _, w := range o.writers {
		w.Abort()
	}
}

// finish commits the recordings and, unless one went to standard output, lists them there.
func (o *outputs) finish(frames int64, rateHz int) error {
	if err := o.commit(frames); err != nil || o.paths[0] == standardStream {
		return err
	}
	result := struct {
		Files   []string `json:"files"`
		Seconds float64  `json:"seconds"`
		RateHz  int      `json:"rate_hz"`
	}{o.paths, float64(frames) / channel.RateHz, rateHz}
	if o.app.json {
		return printJSON(o.app.stdout, result)
	}
	_, err := fmt.Fprintf(o.app.stdout, "Wrote %s: %.2f s at %d Hz.\n", strings.Join(o.paths, ", "), result.Seconds, rateHz)
	return err
}

// secondsInFrames checks --seconds. It returns 0 if the flag is absent and has no default.
func secondsInFrames(cmd *cobra.Command, seconds float64) (int64, error) {
	const longestS = 1e7
	if seconds == 0 && !cmd.Flags().Changed("seconds") {
		return 0, nil
	}
	if !(seconds > 0 && seconds <= longestS) {
		return 0, fmt.Errorf("--seconds is %g: use more than 0, and at most %.0f", seconds, longestS)
	}
	return max(1, int64(math.Round(seconds*channel.RateHz))), nil
}
