package voices

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio"
)

// Limits on what is read of a folder. docs/limits.md states them.
const (
	// maxFiles is the most that are listed.
	maxFiles = 10000
	// maxSamples is the length of the longest tape: ten minutes.
	maxSamples = 10 * 60 * RateHz
	// minSamplesPerFile is how much of a file may be read, however many others there are: 30 s.
	minSamplesPerFile = 30 * RateHz
)

// resamplingPassHz is the top of the band that is kept of a recording, a little above that of a channel.
const resamplingPassHz = 3600

// A Folder is the speech that was found in one.
type Folder struct {
	Tape Tape
	// Paths are the files that it came from.
	Paths []string
	// Skipped counts those that gave none, and Reason names one of them and says why.
	Skipped int
	Reason  error
}

// ReadFolder takes speech from the files in a folder and below it.
func ReadFolder(dir string) (Folder, error) {
	paths, err := listFiles(dir)
	if err != nil {
		return Folder{}, err
	}
	// A corpus is sorted by speaker, and is often larger than the tape. The seed is fixed, so a folder gives one tape.
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })

	var folder Folder
	phrases := folder.readFiles(paths)
	if len(phrases) == 0 {
		reason := folder.Reason
		if reason == nil {
			reason = errors.New("it has no files")
		}
		return folder, fmt.Errorf("%s holds no recording of speech: %w", dir, reason)
	}
	folder.Tape = Join(phrases...)
	return folder, nil
}

// readFiles returns the phrases of the files, in order, until a tape is full. Each file may fill an equal share of the
// room that is left. It notes in f which files gave speech, and which did not.
func (f *Folder) readFiles(paths []string) []Phrase {
	var all []Phrase
	room := maxSamples
	for i, path := range paths {
		if room < minSamplesPerFile {
			break
		}
		share := room / (len(paths) - i)
		phrases, err := readPhrases(path, max(share, minSamplesPerFile))
		if err != nil {
			f.Skipped++
			if f.Reason == nil {
				f.Reason = err
			}
			continue
		}

		for _, phrase := range phrases {
			room -= len(phrase)
		}
		all = append(all, phrases...)
		f.Paths = append(f.Paths, path)
	}
	return all
}

// listFiles returns the paths of the files in a folder and below it, up to maxFiles. It leaves out what is hidden, and
// pipes and devices, which might never end.
func listFiles(dir string) ([]string, error) {
	info, err := os.Stat(dir)
	if err != nil || !info.IsDir() {
		return nil, fmt.Errorf("there is no folder %s: name one that holds recordings of speech", dir)
	}

	var paths []string
	visit := func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", dir, err)
		}
		if len(paths) == maxFiles {
			return fs.SkipAll
		}
		hidden := name != "." && strings.HasPrefix(filepath.Base(name), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		// filepath.Join would tidy dir, which changes its meaning if it has a ".." after a symbolic link.
		path := dir + string(filepath.Separator) + filepath.FromSlash(name)
		if !hidden && isRegularFile(path) {
			paths = append(paths, path)
		}
		return nil
	}
	err = fs.WalkDir(os.DirFS(dir), ".", visit)
	return paths, err
}

// isRegularFile reports whether a path is an ordinary file, or a symbolic link to one.
func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// readPhrases returns the phrases in the start of a recording, up to limit samples. It is an error if there are none.
func readPhrases(path string, limit int) ([]Phrase, error) {
	samples, err := ReadFile(path, limit)
	if err != nil {
		return nil, err
	}
	phrases := ExtractPhrases(samples)
	if len(phrases) == 0 {
		return nil, fmt.Errorf("%s: there is no speech in its first %.1f s", path, float64(len(samples))/RateHz)
	}
	return phrases, nil
}

// ReadFile returns up to limit samples from the start of a recording, at [RateHz].
func ReadFile(path string, limit int) ([]float32, error) {
	file, err := audio.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	resampled, err := file.Resample(RateHz, resamplingPassHz)
	if err != nil {
		return nil, err
	}
	samples := make([]float32, limit)
	n, err := resampled.Read(samples)
	if errors.Is(err, io.EOF) {
		return samples[:n], nil
	}
	return samples[:n], err
}
