package batch

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/output"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/signal/voices"
)

// A listedFile is a recording in a folder.
type listedFile struct {
	soundFile
	// name is its path within the folder, as a call's name.
	name string
}

// ListFolders returns a table with a call for each recording of A and B. Each of the two is a folder, one recording,
// or empty. With neither, the table has one call, between the built-in voices. Nothing is taken from the folder of the
// results, outDir.
func ListFolders(folderA, folderB, outDir string) (Table, error) {
	if folderA == "" && folderB == "" {
		return Table{rows: slices.Values([]row{{name: "call", speech: builtInConversation()}})}, nil
	}
	ofA, err := listRecordings(folderA, outDir)
	if err != nil {
		return Table{}, fmt.Errorf("--a: %w", err)
	}
	ofB, err := listRecordings(folderB, outDir)
	if err != nil {
		return Table{}, fmt.Errorf("--b: %w", err)
	}
	return Table{rows: slices.Values(pairRecordings(ofA, ofB))}, nil
}

// pairRecordings gives each recording of A the one of B that has its name, if all have such a partner. Otherwise it
// pairs them in order, and the shorter list starts again when it runs out.
func pairRecordings(ofA, ofB []listedFile) []row {
	byName := map[string]listedFile{}
	for _, file := range ofB {
		byName[file.name] = file
	}
	lacksPartner := func(file listedFile) bool { return byName[file.name].path == "" }

	var rows []row
	if len(ofA) > 0 && !slices.ContainsFunc(ofA, lacksPartner) {
		for _, file := range ofA {
			rows = append(rows, row{name: file.name, speech: [2]soundFile{file.soundFile, byName[file.name].soundFile}})
		}
		return rows
	}

	longer := ofA
	if len(ofB) > len(ofA) {
		longer = ofB
	}
	for i, file := range longer {
		r := row{name: file.name}
		for party, files := range [][]listedFile{ofA, ofB} {
			if len(files) > 0 {
				r.speech[party] = files[i%len(files)].soundFile
			}
		}
		rows = append(rows, r)
	}
	return rows
}

// listRecordings returns the recordings in a folder and below it, in the order of their names.
func listRecordings(folder, outDir string) ([]listedFile, error) {
	if folder == "" {
		return nil, nil
	}
	alone := []listedFile{{soundFile: locateSound(".", folder), name: usableName(stem(folder))}}
	if strings.HasPrefix(folder, voices.Prefix) {
		return alone, nil
	}
	info, err := os.Stat(folder)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return alone, nil
	}
	if output.SamePlace(folder, outDir) {
		return nil, fmt.Errorf("%s is also where the results go: give --out another folder", folder)
	}

	names, err := soundFilesBelow(folder, outDir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no recordings: use names that end in .wav, .flac or the like, or list them in a table",
			folder)
	}
	return nameRecordings(folder, names), nil
}

// soundFilesBelow returns the paths, within a folder, of the files that are named as sound. It passes over hidden
// files, and the folder outDir.
func soundFilesBelow(folder, outDir string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		isHidden := strings.HasPrefix(entry.Name(), ".")
		switch {
		case entry.IsDir() && (isHidden || output.SamePlace(filepath.Join(folder, name), outDir)):
			return fs.SkipDir
		case !entry.IsDir() && !isHidden && isSoundName(name):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

// isSoundName tells a recording from the transcripts and lists that lie beside it.
func isSoundName(name string) bool {
	const endings = ".flac .mp3 .ogg .oga .opus .aif .aiff .aifc .au .snd .m4a .aac .caf .wma .amr .sph .webm .raw .pcm"

	isDescription := audio.DataPath(name) != name // the other file of a SigMF pair
	isListed := slices.Contains(strings.Fields(endings), strings.ToLower(path.Ext(name)))
	return !isDescription && (isListed || audio.IsNamedAsSound(name))
}

// nameRecordings names a call after each file in a folder. Files that differ only in their endings keep those.
func nameRecordings(folder string, names []string) []listedFile {
	withoutEnding := func(name string) string { return usableName(strings.TrimSuffix(name, path.Ext(name))) }
	uses := map[string]int{}
	for _, name := range names {
		uses[withoutEnding(name)]++
	}

	files := make([]listedFile, len(names))
	for i, name := range names {
		file := filepath.Join(folder, name)
		files[i] = listedFile{soundFile: locateSound(".", file), name: withoutEnding(name)}
		if uses[files[i].name] > 1 {
			files[i].name = usableName(name)
		}
	}
	return files
}
