package longlines

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/internal/engine/television"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/internal/files/keys"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A Service is a wideband signal from A to B. It takes the place of a block's channels and pilots,
// or of the test card in a television channel.
type Service struct {
	Block string `toml:"block" doc:"A group or a larger block, such as group.9.1, or a television channel, such as television.1."`
	File  string `toml:"file" form:"path" doc:"A line file in the block's basic band, or for television a PNG or JPEG picture. It is relative to the scenario file."`

	located struct{ file, path string }
}

// locateServices notes where their files are, and returns those paths.
func (s *Scenario) locateServices(dir string) (paths []string) {
	s.Services = slices.Clone(s.Services)
	for i := range s.Services {
		if v := &s.Services[i]; v.File != "" {
			if v.located.file != v.File {
				v.located.file, v.located.path = v.File, textfile.Locate(dir, v.File)
			}
			paths = append(paths, audio.Files(v.located.path)...)
		}
	}
	return paths
}

func (r *resolved) placeServices(s Scenario) error {
	for i, v := range s.Services {
		band, err := r.Links[0].FindBand(strings.ToLower(strings.TrimSpace(v.Block)))
		switch {
		case err != nil:
			err = keys.Wrap("block", err)
		case len(r.Links) > 1:
			err = errors.New(`it cannot pass a station that goes down to channels: use route.layout = "direct", or sections with higher stations`)
		case slices.ContainsFunc(r.Services, func(o engine.Service) bool { return o.LowHz < band.HighHz && band.LowHz < o.HighHz }):
			err = fmt.Errorf("%s overlaps an earlier service: choose another block", band.Name)
		}
		if err != nil {
			return keys.InTable("service", i, err)
		}
		r.Services = append(r.Services, engine.Service{Band: band})
	}
	return nil
}

func (r *resolved) inService(number int) bool {
	return slices.ContainsFunc(r.Services, func(s engine.Service) bool { return s.Holds(number) })
}

// open returns the service's signal. It is an [io.Closer] if it needs closing.
func (v Service) open(band engine.Band) (Source, error) {
	switch {
	case v.File == "" && band.IsPicture():
		return pictureSource(television.TestCard()), nil
	case v.File == "":
		return nil, errors.New(`it has no signal: add file = "name.wav"`)
	case v.located.file != v.File:
		return nil, fmt.Errorf("%.80q has not been found: call Scenario.ReadFiles, or set Options.OpenService", v.File)
	case band.IsPicture():
		picture, err := television.Open(v.located.path)
		if err != nil {
			return nil, err
		}
		return pictureSource(picture), nil
	}
	file, err := audio.Raw{}.OpenLine(strings.NewReader(""), v.located.path)
	if err != nil {
		return nil, err
	}
	lowHz, highHz := band.Basic()
	heldFromHz, heldToHz := file.Band()
	if heldToHz <= lowHz || highHz <= heldFromHz {
		return nil, errors.Join(fmt.Errorf("%s, at %d samples a second, holds %.1f to %.1f kHz, but the basic band of %s is %g to %g kHz: give a line file in that band",
			file.Name(), file.RateHz(), max(heldFromHz, 0)/1000, heldToHz/1000, band.Name, lowHz/1000, highHz/1000), file.Close())
	}
	tuned, err := file.Tune(band.Lanes*channel.RateHz, max(lowHz, heldFromHz), min(highHz, heldToHz))
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return tuned, nil
}

func pictureSource(picture image.Image) Source {
	return &audio.Loop{Samples: television.Send(picture)}
}

// openFiles are those that a simulator reads as it runs.
type openFiles []io.Closer

func (files *openFiles) keep(source Source, err error) (engine.Source, error) {
	if file, isFile := source.(io.Closer); isFile {
		*files = append(*files, file)
	}
	return source, err
}

func (files *openFiles) close() (err error) {
	for _, file := range *files {
		err = cmp.Or(err, file.Close())
	}
	*files = nil
	return err
}
