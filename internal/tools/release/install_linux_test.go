//go:build acceptance

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const modulePath = "github.com/longlines-fdm/longlines"

// output runs a command in a folder, with some further variables in its environment, and returns what it prints.
func output(t *testing.T, dir string, env []string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, stderr.String())
	}
	return strings.TrimSpace(string(text))
}

// holdFirstCall runs the program in an empty folder, and returns its version, which must
// name the commit or its tag.
func holdFirstCall(t *testing.T, program, repository string) (version string) {
	t.Helper()
	away := t.TempDir()
	output(t, away, nil, program, "--seconds", "1")
	for name, least := range map[string]int64{"a.wav": 32000, "b.wav": 32000, "report.html": 50000} {
		if info, err := os.Stat(filepath.Join(away, "out", name)); err != nil || info.Size() < least {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
	version = strings.TrimPrefix(output(t, away, nil, program, "--version"), "simulate version ")
	names := strings.Fields(output(t, repository, nil, "git", "tag", "--points-at", "HEAD"))
	for _, name := range append(names, output(t, repository, nil, "git", "rev-parse", "HEAD")[:12]) {
		if strings.HasSuffix(strings.TrimSuffix(version, "+dirty"), name) {
			return version
		}
	}
	t.Fatalf("the version is %q", version)
	return ""
}

func TestArchiveRunsOutsideTheCheckout(t *testing.T) {
	t.Chdir("../../..")
	out := t.TempDir()
	if err := release(t.Context(), out, []string{"linux/" + runtime.GOARCH}); err != nil {
		t.Fatal(err)
	}
	output(t, out, nil, "sh", "-c", "sha256sum -c SHA256SUMS && tar xf *.tar.gz")
	programs, _ := filepath.Glob(filepath.Join(out, "*", "simulate"))
	if len(programs) != 1 {
		t.Fatalf("the archive holds %v", programs)
	}
	folder := filepath.Dir(programs[0])
	if version := holdFirstCall(t, programs[0], "."); !strings.Contains(folder, version) {
		t.Errorf("%s holds version %s", folder, version)
	}
	for name, want := range map[string]string{"LICENSE": "MIT", "README.md": "longlines", "docs/install.md": "Install", "THIRD-PARTY-NOTICES.txt": "gonum.org/v1/gonum"} {
		if text, err := os.ReadFile(filepath.Join(folder, name)); !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}
}

// The module comes from this repository through git, and its dependencies from the module
// cache, so no other host is asked.
func TestGoInstallFromAGitURL(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes half a minute")
	}
	repository := output(t, ".", nil, "git", "rev-parse", "--show-toplevel")
	scratch := t.TempDir()
	config := filepath.Join(scratch, "gitconfig")
	output(t, scratch, nil, "git", "config", "--file", config, "url.file://"+repository+".insteadOf", "https://"+modulePath)
	output(t, scratch, nil, "git", "config", "--file", config, "safe.directory", "*")
	output(t, scratch, []string{
		"GIT_CONFIG_GLOBAL=" + config, "GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + modulePath, "GOSUMDB=off", "CGO_ENABLED=0",
		"GOPROXY=file://" + output(t, ".", nil, "go", "env", "GOMODCACHE") + "/cache/download",
		"GOMODCACHE=" + filepath.Join(scratch, "modules"), "GOFLAGS=-modcacherw -trimpath", "GOBIN=" + scratch,
	}, "go", "install", modulePath+"/cmd/simulate@"+output(t, repository, nil, "git", "rev-parse", "HEAD"))
	holdFirstCall(t, filepath.Join(scratch, "simulate"), repository)
}
