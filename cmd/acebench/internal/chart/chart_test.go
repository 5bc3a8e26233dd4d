package chart

import (
	"encoding/xml"
	"fmt"
	"slices"
	"testing"
)

func TestRoundTicks(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      []float64
	}{
		{30, 120, []float64{20, 50, 100, 200}},
		{1000, 1000, []float64{1000, 2000}},
		{1000, 5000, []float64{1000, 2000, 5000}},
		{7, 45000, []float64{1, 10, 100, 1000, 10000, 100000}},
	} {
		if got := roundTicks(c.low, c.high); !slices.Equal(got, c.want) {
			t.Errorf("roundTicks(%v, %v) = %v, want %v", c.low, c.high, got, c.want)
		}
	}
}

func TestSVG(t *testing.T) {
	const awkward = `<a> & "b"`
	format := func(v float64) string { return fmt.Sprint(v) }
	c := Chart{
		Title: awkward, Subtitle: awkward, XLabel: awkward, Series: []string{awkward},
		FormatX: format, FormatY: format,
		Panels: []Panel{
			{"a power law", [][]Point{{{1, 10, 10, 10}, {10, 100, 90, 110}, {100, 1000, 1000, 1000}}}},
			{"one point", [][]Point{{{4, 10, 10, 10}}}},
		},
	}
	type circle struct {
		X float64 `xml:"cx,attr"`
		Y float64 `xml:"cy,attr"`
	}
	var svg struct {
		Title   string   `xml:"title"`
		Circles []circle `xml:"g>circle"`
	}
	if err := xml.Unmarshal(c.SVG(), &svg); err != nil {
		t.Fatal(err)
	}
	// On logarithmic axes, the power law is the plot's diagonal.
	want := []circle{
		{plotLeft, plotTop + plotHeight},
		{plotLeft + plotWidth/2, plotTop + plotHeight/2},
		{plotLeft + plotWidth, plotTop},
		{plotLeft + plotWidth/2, plotTop + plotHeight},
	}
	if svg.Title != awkward || !slices.Equal(svg.Circles, want) {
		t.Errorf("got %+v, want the points %v", svg, want)
	}
}

func TestEverySeriesLooksDifferent(t *testing.T) {
	looks := map[string]bool{}
	for i := range MaxSeries {
		looks[stroke(i)] = true
	}
	if len(looks) != MaxSeries {
		t.Errorf("%d looks for %d series", len(looks), MaxSeries)
	}
}
