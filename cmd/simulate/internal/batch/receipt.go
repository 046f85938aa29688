package batch

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// receiptName is that of the hidden file that is written last in a call's folder.
const receiptName = ".finished.json"

// A receipt says that a call's folder is complete, and what it was made from.
type receipt struct {
	// Fingerprint is that of the call's line.
	Fingerprint string `json:"fingerprint"`
	// FileBytes has the size of each file, by its name within the folder.
	FileBytes map[string]int64 `json:"file_bytes"`
	Outcome   outcome          `json:"outcome"`
}

// writeReceipt completes a folder that has files with some names.
func writeReceipt(dir, fingerprint string, names []string, result outcome) error {
	r := receipt{Fingerprint: fingerprint, FileBytes: map[string]int64{}, Outcome: result}
	for _, name := range names {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		r.FileBytes[name] = info.Size()
	}
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, receiptName), text)
}

// loadReceipt returns a folder's receipt. One that is missing or damaged is the zero value, which matches nothing.
func loadReceipt(dir string) receipt {
	var r receipt
	text, err := textfile.Read(filepath.Join(dir, receiptName), textfile.MaxBytes)
	if err != nil || json.Unmarshal(text, &r) != nil {
		return receipt{}
	}
	return r
}

// readReceipt returns the outcome of the call in a folder, if that was on a line with a fingerprint and its files are
// all still there. Otherwise it returns nil.
func readReceipt(dir, fingerprint string) *outcome {
	r := loadReceipt(dir)
	if r.Fingerprint != fingerprint {
		return nil
	}
	for name, size := range r.FileBytes {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil || info.Size() != size {
			return nil
		}
	}
	return &r.Outcome
}

// removeEarlierCall removes a folder's receipt and the files that it lists, so that an earlier call's stems are not
// taken for the next one's. It removes no input, and nothing outside the folder.
func (inputs inputSet) removeEarlierCall(dir string) error {
	earlier := loadReceipt(dir)
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()

	for name := range earlier.FileBytes {
		if inputs.checkReplaceable(filepath.Join(dir, name)) == nil {
			_ = root.Remove(name)           // It may be gone already.
			_ = root.Remove(path.Dir(name)) // which fails unless that leaves a folder below this one empty
		}
	}
	if err := root.Remove(receiptName); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
