package sigmf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/audio/internal/source"
)

const (
	// maxDatasetBytes bounds each count in a description, so that their sums cannot overflow.
	maxDatasetBytes = 1 << 46
	// separators end a folder's name on one system or another.
	separators = `/\`
)

// A dataset is the file of a recording's samples, which may hold other bytes too.
type dataset struct {
	name          string // core:dataset, if any
	headers       []datasetHeader
	trailingBytes int64
}

// A datasetHeader is some bytes among the samples that must be passed over.
type datasetHeader struct {
	precedingBytes int64 // of samples, since the last header
	bytes          int64
}

// parseDataset works out from the metadata which bytes of the file are not samples.
func parseDataset(meta metadata, sampleFrameBytes int) (dataset, error) {
	d := dataset{name: meta.Global.Dataset, trailingBytes: meta.Global.TrailingBytes}
	if d.trailingBytes < 0 {
		return dataset{}, fmt.Errorf("core:trailing_bytes is %d: give a count of bytes", d.trailingBytes)
	}

	captures, previousSample := capturesAndOrigin(meta)
	for _, c := range captures {
		if c.HeaderBytes == 0 {
			continue
		}
		precedingSamples := c.FirstSample - previousSample
		precedingBytes := precedingSamples * float64(sampleFrameBytes)

		sizeIsValid := c.HeaderBytes > 0 && c.HeaderBytes <= maxDatasetBytes
		placeIsValid := precedingBytes >= 0 && precedingBytes <= maxDatasetBytes
		if !sizeIsValid || !placeIsValid || precedingSamples != math.Round(precedingSamples) {
			return dataset{}, fmt.Errorf("core:header_bytes is %d at sample %.12g: "+
				"give a count of bytes, in captures that are in order", c.HeaderBytes, c.FirstSample)
		}
		d.headers = append(d.headers, datasetHeader{precedingBytes: int64(precedingBytes), bytes: c.HeaderBytes})
		previousSample = c.FirstSample
	}
	return d, nil
}

// capturesAndOrigin returns the captures, and the number that they give to the file's first sample.
// It allows for two ways in which programs depart from the specification.
func capturesAndOrigin(meta metadata) (captures captureList, origin float64) {
	captures = meta.Captures

	// Samples are numbered from core:offset, unless the captures show that they are not.
	origin = meta.Global.FirstSample
	earliestSample := origin
	if len(captures) > 0 && captures[0].FirstSample < origin {
		origin = 0
		earliestSample = captures[0].FirstSample
	}

	// Some programs put the only header among the global keys.
	firstCaptureHasHeader := len(captures) > 0 && captures[0].HeaderBytes != 0
	if meta.Global.HeaderBytes != 0 && !firstCaptureHasHeader {
		first := capture{FirstSample: earliestSample, HeaderBytes: meta.Global.HeaderBytes}
		captures = append(captureList{first}, captures...)
	}
	return captures, origin
}

// locateSamples returns the file of samples: the one that core:dataset names, or else pairedPath,
// which bears the description's own name.
func (d *Description) locateSamples(pairedPath string) (string, error) {
	stated := d.dataset.name
	name := strings.TrimPrefix(stated, "./")
	baseName := name[strings.LastIndexAny(name, separators)+1:]
	if name == "" || baseName == filepath.Base(pairedPath) {
		return pairedPath, nil
	}

	// A description comes from anyone, so it may not lead out of its folder.
	if strings.ContainsAny(name, separators) || !filepath.IsLocal(name) || strings.HasSuffix(name, MetaEnding) {
		return "", fmt.Errorf("core:dataset is %.80q: "+
			"give the bare name of a file of samples in the same folder", stated)
	}

	folder, _ := filepath.Split(pairedPath)
	info, err := os.Stat(folder + name)
	if err == nil && info.Mode().IsRegular() {
		return folder + name, nil
	}
	if errors.Is(err, os.ErrNotExist) && exists(pairedPath) {
		d.warnf("core:dataset is %.80q, but there is no such file; using this one", stated)
		return pairedPath, nil
	}
	return "", fmt.Errorf("core:dataset is %.80q, but there is no such file beside it: put it there", stated)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// findSamples returns the rest of the input, without the headers and the trailing bytes.
func (d dataset) findSamples(in *source.Input) (*source.Extent, error) {
	inputBytes := in.Rest().Bytes
	isPipe := inputBytes == source.Unknown
	if isPipe && d.trailingBytes > 0 {
		return nil, errors.New("core:trailing_bytes cannot be found in a pipe: save the samples as a file")
	}
	remainingBytes := int64(math.MaxInt64)
	if !isPipe {
		remainingBytes = max(0, inputBytes-d.trailingBytes)
	}

	extent := &source.Extent{}
	var parts []io.Reader
	for _, header := range d.headers {
		if header.precedingBytes+header.bytes > remainingBytes {
			extent.CutShort = true
			remainingBytes = min(remainingBytes, header.precedingBytes)
			break
		}
		parts = append(parts, io.LimitReader(in, header.precedingBytes), in.Skipper(header.bytes))
		extent.Bytes += header.precedingBytes
		remainingBytes -= header.precedingBytes + header.bytes
	}
	parts = append(parts, io.LimitReader(in, remainingBytes))
	extent.Bytes += remainingBytes

	extent.Reader = io.MultiReader(parts...)
	if isPipe {
		extent.Bytes = source.Unknown
	}
	return extent, nil
}
