package batch

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// maxNameBytes is the longest name of a folder on the usual file systems.
const maxNameBytes = 255

// A nameSet holds the names that rows have taken, as hashes, which are small.
type nameSet map[uint64]struct{}

// claim refuses a name unless it can be that of a call's own folder, directly within the folder of the results.
func (taken nameSet) claim(name string) error {
	// Many disks do not tell apart names that differ in case, or in the way that an accent is coded.
	folded := norm.NFC.String(strings.ToLower(name))

	switch {
	case strings.ContainsAny(name, `/\`) || name == "." || !filepath.IsLocal(name):
		return errors.New("the name must be that of one folder within --out: use no slash, and more than dots")
	case strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("the name has a control character, such as a tab or a line break: take it out")
	case len(name) > maxNameBytes:
		return fmt.Errorf("the name has %d bytes: use at most %d", len(name), maxNameBytes)
	case folded == ManifestName || folded == partialManifestName || folded == ReportName:
		return errors.New("the name is that of one of the batch's own files: choose another")
	}

	hash := fnv.New64a()
	hash.Write([]byte(folded))
	if _, isTaken := taken[hash.Sum64()]; isTaken {
		return errors.New("an earlier row has this name, perhaps in other letter case: give each row its own")
	}
	taken[hash.Sum64()] = struct{}{}
	return nil
}

// usableName replaces the characters that some system does not allow in the name of a folder.
func usableName(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '-'
		}
		return r
	}, text)
}

// stem returns a file's name without its folder and its ending.
func stem(path string) string {
	name := path[strings.LastIndexAny(path, `/\`)+1:]
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// numberedName names a row that has no name, after its number and its recording.
func numberedName(number int, speech [2]soundFile) string {
	name := fmt.Sprintf("%04d-%s", number, usableName(stem(cmp.Or(speech[0].given, speech[1].given))))
	return strings.TrimSuffix(name, "-")
}

// nameSuffix returns what a point of a grid adds to a name, such as "_a.telr_db=30".
func nameSuffix(keys, values []string) string {
	var suffix strings.Builder
	for i, key := range keys {
		fmt.Fprintf(&suffix, "_%s=%s", key, values[i])
	}
	return usableName(suffix.String())
}
