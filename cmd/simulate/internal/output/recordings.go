package output

import (
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// When the user is warned of the recordings. These are design values.
const (
	// largeFileMB is the expected size from which a file is announced.
	largeFileMB = 100
	// veryLargeFileMB is the size from which that is done in gigabytes.
	veryLargeFileMB = 10_000
	// largeTotalMB is the total from which the smaller files are announced together.
	largeTotalMB = 1000
	// peakToleranceDB over full scale would be shown as 0.00 dB, and is not worth a warning.
	peakToleranceDB = 0.005
)

// A RecordingsConfig describes the recordings of one command.
type RecordingsConfig struct {
	Format audio.Format
	// Inputs are the paths that must not be replaced.
	Inputs []string
	// ExpectedSeconds returns the length that the recordings will have, or 0 if that is not known.
	// It is asked as each is created, since more inputs may have been opened by then.
	ExpectedSeconds func() float64
	// OpenStdout returns standard output, or says why it cannot take a recording.
	OpenStdout func() (io.Writer, error)
}

// Recordings are the sound files that a command writes. They take their names only at
// [Recordings.Commit], so defer [Recordings.Abort].
type Recordings struct {
	guard  *Guard
	config RecordingsConfig

	paths   []string
	writers []*audio.Writer // one for each path
	copies  []*audio.Writer // those that are listening copies
	// unannouncedMB is the expected size of all those that were too small for a warning of their own.
	unannouncedMB float64
}

// NewRecordings returns an empty set of recordings.
func (g *Guard) NewRecordings(config RecordingsConfig) *Recordings {
	return &Recordings{guard: g, config: config}
}

// Paths lists the recordings in the order of their creation.
func (r *Recordings) Paths() []string {
	return r.paths
}

// Inputs lists the paths that must not be replaced.
func (r *Recordings) Inputs() []string {
	return r.config.Inputs
}

// Create starts a recording at a path, which may be [StandardStream].
func (r *Recordings) Create(path string, rateHz int) (*audio.Writer, error) {
	return r.create(path, rateHz, r.config.Format)
}

// CreateIn starts the recording dir/name.wav, and makes its folder if need be.
func (r *Recordings) CreateIn(dir, name string, rateHz int) (*audio.Writer, error) {
	return r.createIn(dir, name, rateHz, r.config.Format)
}

// CreateListeningCopy is [Recordings.CreateIn] for a voice signal that any player can read. It has
// 16-bit samples, whatever the format of the others.
func (r *Recordings) CreateListeningCopy(dir, name string) (*audio.Writer, error) {
	writer, err := r.createIn(dir, name, channel.RateHz, audio.S16)
	if err != nil {
		return nil, err
	}
	r.copies = append(r.copies, writer)
	return writer, nil
}

func (r *Recordings) createIn(dir, name string, rateHz int, format audio.Format) (*audio.Writer, error) {
	path := filepath.Join(dir, name+".wav")
	if err := MakeFolder(filepath.Dir(path)); err != nil {
		return nil, err
	}
	return r.create(path, rateHz, format)
}

// create starts a recording, and adds it to those that are committed or aborted together.
func (r *Recordings) create(path string, rateHz int, format audio.Format) (writer *audio.Writer, err error) {
	path = audio.DataPath(path)
	if path == StandardStream {
		writer, err = r.startStream(rateHz, format)
	} else {
		writer, err = r.startFile(path, rateHz, format)
	}
	if err != nil {
		return nil, err
	}
	r.paths = append(r.paths, path)
	r.writers = append(r.writers, writer)
	return writer, nil
}

// startStream starts a recording on standard output, unless that leads to an input.
func (r *Recordings) startStream(rateHz int, format audio.Format) (*audio.Writer, error) {
	stdout, err := r.config.OpenStdout()
	if err != nil {
		return nil, err
	}
	if err := CheckStandardOutput(stdout, r.config.Inputs); err != nil {
		return nil, err
	}
	return audio.NewWriter(stdout, "standard output", rateHz, format)
}

// startFile starts a recording in a file, if the guard allows its path.
func (r *Recordings) startFile(path string, rateHz int, format audio.Format) (*audio.Writer, error) {
	if err := r.guard.Check(path, r.config.Inputs); err != nil {
		return nil, err
	}
	writer, err := audio.Create(path, rateHz, format)
	if err != nil {
		return nil, err
	}
	r.announceSize(path, rateHz, format)
	return writer, nil
}

// announceSize gives the user the chance to stop before a line file, or a great many voice files,
// fill the disk.
func (r *Recordings) announceSize(path string, rateHz int, format audio.Format) {
	seconds := r.config.ExpectedSeconds()
	mbPerSecond := float64(rateHz) * float64(sampleBytes(format)) / bytesPerMB
	sizeMB := mbPerSecond * seconds

	switch {
	case sizeMB >= veryLargeFileMB:
		r.guard.warnf("%s will take about %.0f GB: --seconds shortens it", path, sizeMB/1000)
	case sizeMB >= largeFileMB:
		r.guard.warnf("%s will take about %.0f MB: --seconds shortens it", path, sizeMB)
	case seconds == 0 && rateHz > channel.RateHz:
		r.guard.warnf("%s will grow by %.1f MB for each second of input", path, mbPerSecond)
	default:
		alreadyWarned := r.unannouncedMB >= largeTotalMB
		r.unannouncedMB += sizeMB
		if r.unannouncedMB >= largeTotalMB && !alreadyWarned {
			r.guard.warnf("the files will take over %d MB, at about %.0f MB each: --seconds shortens them",
				largeTotalMB, sizeMB)
		}
	}
}

// sampleBytes returns the size of one sample in a format.
func sampleBytes(format audio.Format) int {
	switch format {
	case audio.S16:
		return 2
	case audio.S24:
		return 3
	default:
		return 4
	}
}

// Commit completes the recordings, which are so many frames long, and gives them their names. It
// refuses to replace earlier files with empty ones.
func (r *Recordings) Commit(frames int64) error {
	if frames == 0 {
		return errors.New("stopped before the first sample: nothing was written")
	}
	// A full disk must show before any earlier file is replaced.
	for _, writer := range r.writers {
		if err := writer.Flush(); err != nil {
			return err
		}
	}
	for i, writer := range r.writers {
		if err := writer.Close(); err != nil {
			return err
		}
		r.warnOfPeaks(r.paths[i], writer)
	}
	return nil
}

// warnOfPeaks tells the user if a recording went over full scale, whether or not its format clipped it.
func (r *Recordings) warnOfPeaks(path string, writer *audio.Writer) {
	name := path
	if path == StandardStream {
		name = "standard output"
	}
	remedy := "--format f32 keeps them"
	if slices.Contains(r.copies, writer) {
		remedy = "lower --listen-gain-db"
	}
	if writer.Clipped() > 0 {
		r.guard.warnf("%s: %d samples were clipped, by up to %.2f dB: %s", name, writer.Clipped(), writer.PeakDB(), remedy)
	} else if writer.PeakDB() > peakToleranceDB {
		r.guard.warnf("%s peaks %.2f dB over full scale: the file keeps that, but most players and tools will clip it",
			name, writer.PeakDB())
	}
}

// Abort removes the recordings that have not been committed.
func (r *Recordings) Abort() {
	for _, writer := range r.writers {
		writer.Abort()
	}
}
