package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

func TestArchivesUnpack(t *testing.T) {
	members := []member{{"bin/simulate", 0o755, []byte("program")}}
	packed, err := packZip("top", time.Unix(1e9, 0), members)
	if err != nil {
		t.Fatal(err)
	}
	zipped, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	if content, err := fs.ReadFile(zipped, "top/bin/simulate"); string(content) != "program" {
		t.Errorf("the zip holds %q, %v", content, err)
	}

	packed, err = packTar("top", time.Unix(1e9, 0), members)
	if err != nil {
		t.Fatal(err)
	}
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	unpacker := tar.NewReader(stream)
	header, err := unpacker.Next()
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(unpacker)
	if err != nil || header.Name != "top/bin/simulate" || header.Mode != 0o755 || string(content) != "program" {
		t.Errorf("the tar holds %+v, %q, %v", header, content, err)
	}
}

func TestEveryModuleNeedsALicence(t *testing.T) {
	var notices bytes.Buffer
	module := fstest.MapFS{"license.go": {Data: []byte("code")}}
	if appendLicences(&notices, "fonts", module) == nil {
		t.Error("a module with no licence is accepted")
	}
	module["LICENSE-SIL"] = &fstest.MapFile{Data: []byte("its own")}
	module["THIRD_PARTY_LICENSES/Cephes"] = &fstest.MapFile{Data: []byte("borrowed")}
	err := appendLicences(&notices, "fonts", module)
	if text := notices.String(); err != nil || !strings.Contains(text, "its own") || !strings.Contains(text, "borrowed") || strings.Contains(text, "code") {
		t.Errorf("got %q, %v", text, err)
	}
}
