package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"time"
)

// The permissions of an archive's files.
const (
	documentMode fs.FileMode = 0o644
	programMode  fs.FileMode = 0o755
)

// A member is one file of an archive.
type member struct {
	path    string // within the archive's folder, with slashes
	mode    fs.FileMode
	content []byte
}

// packTar returns a tar file, compressed by gzip, that has the members in one folder and all with one date.
func packTar(folder string, modified time.Time, members []member) ([]byte, error) {
	var archive bytes.Buffer
	compressor := gzip.NewWriter(&archive)
	w := tar.NewWriter(compressor)
	for _, m := range members {
		header := &tar.Header{
			Name:    folder + "/" + m.path,
			Mode:    int64(m.mode),
			Size:    int64(len(m.content)),
			ModTime: modified,
		}
		if err := w.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := w.Write(m.content); err != nil {
			return nil, err
		}
	}

	if err := w.Close(); err != nil {
		return nil, err
	}
	if err := compressor.Close(); err != nil {
		return nil, err
	}
	return archive.Bytes(), nil
}

// packZip returns a zip file that has the members in one folder and all with one date.
func packZip(folder string, modified time.Time, members []member) ([]byte, error) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, m := range members {
		header := &zip.FileHeader{Name: folder + "/" + m.path, Method: zip.Deflate, Modified: modified}
		header.SetMode(m.mode)
		file, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := file.Write(m.content); err != nil {
			return nil, err
		}
	}

	if err := w.Close(); err != nil {
		return nil, err
	}
	return archive.Bytes(), nil
}
