package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

const (
	// copiesFolder is where the listening copies go, within a call's folder.
	copiesFolder = "listen"
	// folderPermissions are those of a new folder, before the user's umask.
	folderPermissions = 0o777
)

// A callFolder is the folder of one call, while it is written. Defer abort, and call commit on success.
type callFolder struct {
	line *line
	job  *job
	cut  cut
	dir  string

	names   []string        // of the files, within the folder and with slashes
	writers []*audio.Writer // one for each name
	frames  int64           // the length of the files
}

// folderOf returns the path of a job's folder.
func (b *batch) folderOf(j *job) string { return filepath.Join(b.Dir, j.name) }

// openFolder makes a job's folder, or clears it of the temporary files that a kill has left.
func (l *line) openFolder(j *job, c cut) (*callFolder, error) {
	f := &callFolder{line: l, job: j, cut: c, dir: l.folderOf(j)}
	return f, prepareFolder(f.dir)
}

// prepareFolder makes a folder if there is none, and otherwise removes its temporary files. It refuses a symbolic link,
// which could lead out of the folder of the results.
func prepareFolder(dir string) error {
	err := os.Mkdir(dir, folderPermissions)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	info, err := os.Lstat(dir)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is a file or a link, and not a folder: move it, or choose another name", dir)
	}

	leftovers, _ := fs.Glob(os.DirFS(dir), atomicfile.Pattern) // The pattern is valid.
	for _, name := range leftovers {
		_ = os.Remove(filepath.Join(dir, name)) // One that stays does no harm.
	}
	return nil
}

// create starts the file of a signal, such as "a" or "b.echo", and any listening copy of it.
func (f *callFolder) create(signal string) (longlines.Sink, error) {
	sink := &signalSink{folder: f, toSkip: f.cut.skipped[0], toKeep: f.cut.kept}
	if strings.HasPrefix(path.Base(signal), "b") {
		sink.toSkip = f.cut.skipped[1]
	}
	if f.cut.kept == 0 {
		sink.toKeep = math.MaxInt64
	}

	var err error
	sink.file, err = f.createFile(signal+".wav", f.line.Format)
	if err != nil || f.line.ListenGainDB == nil {
		return sink, err
	}
	sink.copyGain = float32(level.Gain(*f.line.ListenGainDB))
	sink.copy, err = f.createFile(path.Join(copiesFolder, signal+".wav"), audio.S16)
	return sink, err
}

// createFile starts a file that has a name within the folder, and makes the folders on the way to it.
func (f *callFolder) createFile(name string, format audio.Format) (*audio.Writer, error) {
	dir := f.dir
	for part := range strings.SplitSeq(path.Dir(name), "/") {
		dir = filepath.Join(dir, part)
		if f.hasFileBelow(dir) {
			continue // It has been prepared, and its temporary files are now this call's own.
		}
		if err := prepareFolder(dir); err != nil {
			return nil, err
		}
	}

	file := filepath.Join(f.dir, name)
	if err := f.line.inputs.checkReplaceable(file); err != nil {
		return nil, err
	}
	writer, err := audio.Create(file, channel.RateHz, format)
	if err != nil {
		return nil, err
	}
	f.names = append(f.names, name)
	f.writers = append(f.writers, writer)
	return writer, nil
}

// hasFileBelow reports whether a folder is the call's own, or has one of its files in it or below it.
func (f *callFolder) hasFileBelow(dir string) bool {
	for _, name := range f.names {
		if strings.HasPrefix(filepath.Join(f.dir, name), dir+string(filepath.Separator)) {
			return true
		}
	}
	return dir == f.dir
}

// commit replaces the files of any earlier call with these, and then writes the receipt and completes the job.
func (f *callFolder) commit(result outcome) error {
	// A full disk must show before any earlier file is replaced.
	for _, writer := range f.writers {
		if err := writer.Flush(); err != nil {
			return err
		}
	}
	if err := f.line.inputs.removeEarlierCall(f.dir); err != nil {
		return err
	}

	for i, writer := range f.writers {
		if err := writer.Close(); err != nil {
			return err
		}
		if writer.Clipped() == 0 {
			continue
		}
		warning := "samples were clipped: --format f32 keeps them"
		if strings.HasPrefix(f.names[i], copiesFolder) {
			warning = "a listening copy was clipped: lower --listen-gain-db"
		}
		f.line.messages.warn(warning, f.job.name)
	}

	result.Seconds = float64(f.frames) / channel.RateHz
	if err := writeReceipt(f.dir, f.line.fingerprint, f.names, result); err != nil {
		return err
	}
	f.job.outcome = &result
	return nil
}

// abort removes the files that have not been committed, and the folders that are then empty.
func (f *callFolder) abort() {
	if f.job.outcome != nil {
		return
	}
	for i, writer := range f.writers {
		writer.Abort()
		_ = os.Remove(filepath.Join(f.dir, path.Dir(f.names[i])))
	}
	_ = os.Remove(f.dir)
}

// A signalSink writes the part of a signal that the cut keeps.
type signalSink struct {
	folder         *callFolder
	toSkip, toKeep int64
	written        int64

	file     *audio.Writer
	copy     *audio.Writer // nil unless listening copies are wanted
	copyGain float32
	louder   []float32 // scratch, for the copy
}

func (s *signalSink) Write(samples []float32) error {
	skipped := min(s.toSkip, int64(len(samples)))
	s.toSkip -= skipped
	samples = samples[skipped:]
	samples = samples[:min(s.toKeep-s.written, int64(len(samples)))]
	s.written += int64(len(samples))
	s.folder.frames = max(s.folder.frames, s.written)

	if err := s.file.Write(samples); err != nil || s.copy == nil {
		return err
	}
	s.louder = s.louder[:0]
	for _, sample := range samples {
		s.louder = append(s.louder, sample*s.copyGain)
	}
	return s.copy.Write(s.louder)
}
