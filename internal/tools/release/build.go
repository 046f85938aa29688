package main

import (
	"context"
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A packaging is the form that a release takes on some operating system.
type packaging struct {
	program   string // the name of its file
	extension string // of the archive
	pack      func(folder string, modified time.Time, members []member) ([]byte, error)
}

func packagingFor(system string) packaging {
	if system == "windows" {
		return packaging{program: "simulate.exe", extension: ".zip", pack: packZip}
	}
	return packaging{program: "simulate", extension: ".tar.gz", pack: packTar}
}

// buildArchive builds the program for a target such as linux/amd64, and returns its archive and a name for that.
func buildArchive(ctx context.Context, target string, manual []member) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	form := packagingFor(system)
	binary, info, err := buildProgram(ctx, system, processor, form.program)
	if err != nil {
		return "", nil, err
	}
	notices, err := thirdPartyNotices(ctx, info)
	if err != nil {
		return "", nil, err
	}

	members := []member{
		{path: form.program, mode: programMode, content: binary},
		{path: "THIRD-PARTY-NOTICES.txt", mode: documentMode, content: notices},
	}
	members = append(members, manual...)

	// The archive takes its version from the program, so the two cannot differ. Without git, that is "(devel)".
	version := strings.Trim(info.Main.Version, "()")
	folder := fmt.Sprintf("longlines-%s-%s-%s", version, system, processor)
	archive, err = form.pack(folder, commitTime(info), members)
	return folder + form.extension, archive, err
}

// buildProgram compiles simulate without C, for the oldest processors of a kind. It returns the executable file,
// and what Go has recorded in that about the build.
func buildProgram(ctx context.Context, system, processor, fileName string) ([]byte, *buildinfo.BuildInfo, error) {
	scratch, err := os.MkdirTemp("", "longlines-release")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(scratch)

	path := filepath.Join(scratch, fileName)
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor, "GOAMD64=v1"}
	_, err = goTool(ctx, env, "build", "-buildvcs=auto", "-trimpath", "-ldflags=-s -w", "-o", path, "./cmd/simulate")
	if err != nil {
		return nil, nil, err
	}

	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := buildinfo.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	return binary, info, nil
}

// commitTime returns the date for an archive's files: that of the commit, so that one commit always gives
// the same bytes.
func commitTime(info *buildinfo.BuildInfo) time.Time {
	for _, setting := range info.Settings {
		if setting.Key != "vcs.time" {
			continue
		}
		if when, err := time.Parse(time.RFC3339, setting.Value); err == nil {
			return when
		}
	}
	return time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC) // the earliest that zip has
}

// goTool runs the go command with some further variables in its environment, and returns what it prints.
func goTool(ctx context.Context, env []string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(output)), nil
}
