package voices

import (
	"cmp"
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
	maxFiles   = 10000
	maxSamples = 10 * 60 * RateHz
	// leastShare is what a file may give, however many others there are.
	leastShare = 30 * RateHz
)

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
	// A corpus is sorted by speaker, and is often larger than the tape.
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	var f Folder
	var all []Phrase
	for i, room := 0, maxSamples; i < len(paths) && room >= leastShare; i++ {
		phrases, err := readPhrases(paths[i], max(room/(len(paths)-i), leastShare))
		if err != nil {
			f.Skipped, f.Reason = f.Skipped+1, cmp.Or(f.Reason, err)
			continue
		}
		for _, p := range phrases {
			room -= len(p)
		}
		all, f.Paths = append(all, phrases...), append(f.Paths, paths[i])
	}
	if len(all) == 0 {
		return f, fmt.Errorf("%s holds no recording of speech: %w", dir, cmp.Or(f.Reason, errors.New("it has no files")))
	}
	f.Tape = Join(all...)
	return f, nil
}

// listFiles leaves out what is hidden, and pipes and devices, which might never end.
func listFiles(dir string) (paths []string, err error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("there is no folder %s: name one that holds recordings of speech", dir)
	}
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		path := dir + string(filepath.Separator) + filepath.FromSlash(name)
		switch hidden := strings.HasPrefix(filepath.Base(name), ".") && name != "."; {
		case err != nil:
			return fmt.Errorf("%s: %w", dir, err)
		case len(paths) == maxFiles:
			return fs.SkipAll
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden:
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				paths = append(paths, path)
			}
		}
		return nil
	})
	return paths, err
}

func readPhrases(path string, most int) ([]Phrase, error) {
	samples, err := ReadFile(path, most)
	if err != nil {
		return nil, err
	}
	if phrases := Cut(samples); phrases != nil {
		return phrases, nil
	}
	return nil, fmt.Errorf("%s: there is no speech in its first %.1f s", path, float64(len(samples))/RateHz)
}

// ReadFile returns up to so many samples from the start of a recording, at [RateHz].
func ReadFile(path string, most int) ([]float32, error) {
	const passHz = 3600
	file, err := audio.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := file.Resample(RateHz, passHz)
	if err != nil {
		return nil, err
	}
	samples := make([]float32, most)
	n, err := r.Read(samples)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return samples[:n], err
}
