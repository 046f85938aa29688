// Command release builds the archives of a release. Run it from the top of the repository:
//
//	go run ./internal/tools/release [-out DIR] [OS/ARCH...]
package main

import (
	"context"
	"crypto/sha256"
	"debug/buildinfo"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/longlines-fdm/longlines/internal/files/atomicfile"
)

func main() {
	out := flag.String("out", "dist", "write the archives into `DIR`")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	}
	if err := release(context.Background(), *out, targets); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(ctx context.Context, out string, targets []string) error {
	manual, err := readManual(os.DirFS("."))
	if err != nil {
		return fmt.Errorf("%w: run this from the top of the repository", err)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		name, archive, err := buildArchive(ctx, target, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := atomicfile.WriteBytes(filepath.Join(out, name), archive); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Printf("%s  %.1f MB\n", filepath.Join(out, name), float64(len(archive))/1e6)
	}
	return atomicfile.WriteBytes(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()))
}

// readManual returns what every archive holds besides the program and its notices.
func readManual(repository fs.FS) ([]member, error) {
	var members []member
	for _, top := range []string{"LICENSE", "README.md", "docs", "examples", "scenarios"} {
		err := fs.WalkDir(repository, top, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || top == "scenarios" && filepath.Ext(path) != ".toml" {
				return err
			}
			content, err := fs.ReadFile(repository, path)
			members = append(members, member{path, 0o644, content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

func buildArchive(ctx context.Context, target string, manual []member) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	scratch, err := os.MkdirTemp("", "longlines-release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch)
	program, pack, extension := "simulate", packTar, ".tar.gz"
	if system == "windows" {
		program, pack, extension = "simulate.exe", packZip, ".zip"
	}
	path := filepath.Join(scratch, program)
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor, "GOAMD64=v1"}
	if _, err := goTool(ctx, env, "build", "-buildvcs=auto", "-trimpath", "-ldflags=-s -w", "-o", path, "./cmd/simulate"); err != nil {
		return "", nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return "", nil, err
	}
	// The archive takes its version from the program, so the two cannot differ.
	info, err := buildinfo.ReadFile(path)
	if err != nil {
		return "", nil, err
	}
	notices, err := thirdPartyNotices(ctx, info)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("longlines-%s-%s-%s", strings.Trim(info.Main.Version, "()"), system, processor)
	members := append([]member{{program, 0o755, binary}, {"THIRD-PARTY-NOTICES.txt", 0o644, notices}}, manual...)
	archive, err = pack(folder, commitTime(info), members)
	return folder + extension, archive, err
}

// commitTime dates an archive's files, so that one commit always gives the same bytes.
func commitTime(info *buildinfo.BuildInfo) time.Time {
	for _, setting := range info.Settings {
		if when, err := time.Parse(time.RFC3339, setting.Value); err == nil && setting.Key == "vcs.time" {
			return when
		}
	}
	return time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC) // the earliest that zip has
}

func goTool(ctx context.Context, env []string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(output)), nil
}
