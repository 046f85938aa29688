package audio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// A dataset is the file of a SigMF recording's samples, which may hold other bytes too.
type dataset struct {
	name          string // core:dataset, if any
	headers       []datasetHeader
	trailingBytes int64
}

// A datasetHeader is some bytes to pass over, after so many bytes of samples since the last.
type datasetHeader struct{ after, bytes int64 }

// maxDatasetBytes keeps the sums of a description's counts from overflowing.
const maxDatasetBytes = 1 << 46

func parseDataset(meta sigmfMetadata, frameBytes int) (dataset, error) {
	g := meta.Global
	d := dataset{name: g.Dataset, trailingBytes: g.TrailingBytes}
	if d.trailingBytes < 0 {
		return d, fmt.Errorf("core:trailing_bytes is %d: give a count of bytes", d.trailingBytes)
	}
	captures := meta.Captures
	// Some programs put the only header among the global keys.
	if g.HeaderBytes != 0 && (len(captures) == 0 || captures[0].HeaderBytes == 0) {
		captures = append(sigmfCaptures{{Start: g.Offset, HeaderBytes: g.HeaderBytes}}, captures...)
	}
	// Samples are numbered from core:offset, unless the captures show that they are not.
	var last float64
	if len(meta.Captures) == 0 || meta.Captures[0].Start >= g.Offset {
		last = g.Offset
	} else {
		captures[0].Start = min(captures[0].Start, meta.Captures[0].Start)
	}
	for _, c := range captures {
		if c.HeaderBytes == 0 {
			continue
		}
		after := (c.Start - last) * float64(frameBytes)
		if c.HeaderBytes < 0 || c.HeaderBytes > maxDatasetBytes || after < 0 || after > maxDatasetBytes || c.Start-last != math.Round(c.Start-last) {
			return d, fmt.Errorf("core:header_bytes is %d at sample %.12g: give a count of bytes, in captures that are in order", c.HeaderBytes, c.Start)
		}
		d.headers, last = append(d.headers, datasetHeader{int64(after), c.HeaderBytes}), c.Start
	}
	return d, nil
}

// locate returns the file of samples, given the one that bears the description's name.
func (d dataset) locate(pair string, warnf func(string, ...any)) (string, error) {
	name := strings.TrimPrefix(d.name, "./")
	if name == "" || name[strings.LastIndexAny(name, `/\`)+1:] == filepath.Base(pair) {
		return pair, nil
	}
	// A description comes from anyone, so it may not lead out of its folder.
	if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name) || strings.HasSuffix(name, sigmfMeta) {
		return "", fmt.Errorf("core:dataset is %.80q: give the bare name of a file of samples in the same folder", d.name)
	}
	folder, _ := filepath.Split(pair)
	info, err := os.Stat(folder + name)
	if err == nil && info.Mode().IsRegular() {
		return folder + name, nil
	}
	if _, pairErr := os.Stat(pair); errors.Is(err, os.ErrNotExist) && pairErr == nil {
		warnf("core:dataset is %.80q, but there is no such file; using this one", d.name)
		return pair, nil
	}
	return "", fmt.Errorf("core:dataset is %.80q, but there is no such file beside it: put it there", d.name)
}

// extent returns the samples without the headers and the trailing bytes.
func (d dataset) extent(in *input) (*extent, error) {
	all := in.rest()
	if all.bytes == unknown && d.trailingBytes > 0 {
		return nil, errors.New("core:trailing_bytes cannot be found in a pipe: save the samples as a file")
	}
	left := int64(math.MaxInt64)
	if all.bytes != unknown {
		left = max(0, all.bytes-d.trailingBytes)
	}
	var parts []io.Reader
	e := &extent{}
	for _, h := range d.headers {
		if e.short = h.after+h.bytes > left; e.short {
			left = min(left, h.after)
			break
		}
		parts = append(parts, io.LimitReader(in, h.after), skipper{in, h.bytes})
		e.bytes, left = e.bytes+h.after, left-h.after-h.bytes
	}
	e.Reader, e.bytes = io.MultiReader(append(parts, io.LimitReader(in, left))...), e.bytes+left
	if all.bytes == unknown {
		e.bytes = unknown
	}
	return e, nil
}

// Files returns every file that reading path may use: for SigMF, both of the pair, and any
// other that the description names.
func Files(path string) []string {
	files := PairFiles(path)
	if len(files) == 1 {
		return files
	}
	// A pipe can be read only once.
	if info, err := os.Stat(files[1]); err != nil || !info.Mode().IsRegular() {
		return files
	}
	d, err := readDescription(files[0], func(string, ...any) {})
	if err != nil {
		return files
	}
	return append(files, d.path)
}

// PairFiles returns the files that writing path makes: itself, or both of a SigMF pair.
func PairFiles(path string) []string {
	if data := DataPath(path); strings.HasSuffix(data, sigmfData) {
		return []string{data, sigmfMetaPath(data)}
	}
	return []string{path}
}
