// Command release builds the archives of a release. Run it from the top of the repository:
//
//	go run ./internal/tools/release [-out DIR] [OS/ARCH...]
//
// Each archive holds the program, the licences of what is linked into it, and the manual.
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

func main() {
	outFolder := flag.String("out", "dist", "write the archives into `DIR`")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = []string{
			"linux/amd64", "linux/arm64",
			"darwin/amd64", "darwin/arm64",
			"windows/amd64", "windows/arm64",
		}
	}

	if err := release(context.Background(), *outFolder, targets); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// release writes an archive for each target into a folder, and then their checksums, as sha256sum reads them.
func release(ctx context.Context, outFolder string, targets []string) error {
	manual, err := readManual(os.DirFS("."))
	if err != nil {
		return fmt.Errorf("%w: run this from the top of the repository", err)
	}
	if err := os.MkdirAll(outFolder, 0o777); err != nil {
		return err
	}

	var checksums strings.Builder
	for _, target := range targets {
		name, archive, err := buildArchive(ctx, target, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		path := filepath.Join(outFolder, name)
		if err := atomicfile.WriteBytes(path, archive); err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Printf("%s  %.1f MB\n", path, float64(len(archive))/1e6)
	}
	return atomicfile.WriteBytes(filepath.Join(outFolder, "SHA256SUMS"), []byte(checksums.String()))
}

// readManual returns what every archive holds besides the program and its notices.
func readManual(repository fs.FS) ([]member, error) {
	var members []member
	addFile := func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		// The folder of scenarios is also a Go package, whose source is left out.
		isSource := strings.HasPrefix(path, "scenarios/") && filepath.Ext(path) != ".toml"
		if entry.IsDir() || isSource {
			return nil
		}

		content, err := fs.ReadFile(repository, path)
		if err != nil {
			return err
		}
		members = append(members, member{path: path, mode: documentMode, content: content})
		return nil
	}

	for _, top := range []string{"LICENSE", "README.md", "docs", "examples", "scenarios"} {
		if err := fs.WalkDir(repository, top, addFile); err != nil {
			return nil, err
		}
	}
	return members, nil
}
