// Package chart draws panels of lines on logarithmic axes, as a self-contained SVG.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"unicode/utf8"
)

// A Chart is a grid of panels that share a legend and an x axis.
type Chart struct {
	Title, Subtitle string
	XLabel          string
	Series          []string // the name of each line, at most MaxSeries
	Panels          []Panel
	// FormatX and FormatY write a value for a tick or a tooltip.
	FormatX, FormatY func(float64) string
}

// A Panel is one plot. Lines[i] belongs to Series[i]. It needs at least one point.
type Panel struct {
	Title string
	Lines [][]Point
}

// A Point is a measurement and the range of its runs. All values are positive,
// and a line's points stand in order of X.
type Point struct{ X, Y, Low, High float64 }

// Okabe and Ito's colours, which colour-blind readers can tell apart, less the yellow.
var colours = [...]string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"}

var dashes = [...]string{"none", "6 3", "2 2", "8 2 2 2", "12 4"}

// MaxSeries is how many lines can each have a look of their own.
const MaxSeries = len(colours) * len(dashes)

// The layout, in pixels.
const (
	columns                  = 2
	margin                   = 20.0
	panelWidth, panelHeight  = 430.0, 300.0
	plotLeft, plotTop        = 62.0, 34.0
	plotWidth, plotHeight    = 340.0, 214.0
	width                    = 2*margin + columns*panelWidth
	legendTop, legendRow     = 78.0, 20.0
	charWidth, minTickPixels = 7.0, 34.0 // generous, since the viewer chooses the font
)

// SVG draws c.
func (c Chart) SVG() []byte {
	var body canvas
	body.text(margin, 32, `font-size="18" font-weight="bold"`, c.Title)
	body.text(margin, 52, `fill="#555"`, c.Subtitle)
	top := c.legend(&body)
	for i, p := range c.Panels {
		body.printf(`<g transform="translate(%g %g)">`, margin+float64(i%columns)*panelWidth, top+float64(i/columns)*panelHeight)
		c.panel(&body, p)
		body.printf(`</g>`)
	}
	height := top + float64((len(c.Panels)+columns-1)/columns)*panelHeight + margin/2

	var svg canvas
	svg.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">`, width, height)
	svg.printf(`<title>%s</title>`, html.EscapeString(c.Title))
	svg.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	svg.printf(`%s</svg>`, body.Bytes())
	return svg.Bytes()
}

// legend returns the y at which it ends.
func (c Chart) legend(out *canvas) float64 {
	x, y := margin, legendTop
	for i, name := range c.Series {
		w := 50 + charWidth*float64(utf8.RuneCountInString(name))
		if x > margin && x+w > width {
			x, y = margin, y+legendRow
		}
		out.printf(`<path d="M%g %gh24" %s/>`, x, y-4, stroke(i))
		out.text(x+30, y, "", name)
		x += w
	}
	return y + legendRow/2
}

func (c Chart) panel(out *canvas, p Panel) {
	xs, ys := axes(p)
	out.text(plotLeft, plotTop-12, `font-size="14" font-weight="bold"`, p.Title)
	for _, v := range ys.ticks {
		out.printf(`<path d="M%g %.1fh%g" stroke="#e2e2e2"/>`, plotLeft, ys.at(v), plotWidth)
		out.text(plotLeft-6, ys.at(v)+4, `text-anchor="end"`, c.FormatY(v))
	}
	last := math.Inf(-1)
	for _, v := range xs.ticks {
		if x := xs.at(v); x-last >= minTickPixels {
			out.printf(`<path d="M%.1f %gv%g" stroke="#e2e2e2"/>`, x, plotTop, plotHeight)
			out.text(x, plotTop+plotHeight+16, `text-anchor="middle"`, c.FormatX(v))
			last = x
		}
	}
	out.printf(`<path d="M%g %gv%gh%g" fill="none" stroke="#777"/>`, plotLeft, plotTop, plotHeight, plotWidth)
	out.text(plotLeft+plotWidth/2, plotTop+plotHeight+34, `text-anchor="middle" fill="#555"`, c.XLabel)

	for i, line := range p.Lines {
		if len(line) == 0 {
			continue
		}
		var points []byte
		for _, pt := range line {
			points = fmt.Appendf(points, "%.1f,%.1f ", xs.at(pt.X), ys.at(pt.Y))
		}
		out.printf(`<polyline points="%s" fill="none" %s/>`, bytes.TrimSpace(points), stroke(i))
		for _, pt := range line {
			x, colour := xs.at(pt.X), colours[i%len(colours)]
			tip := fmt.Sprintf("%s, %s %s: %s", c.Series[i], c.XLabel, c.FormatX(pt.X), c.FormatY(pt.Y))
			out.printf(`<path d="M%.1f %.1fV%.1f" stroke="%s"/>`, x, ys.at(pt.Low), ys.at(pt.High), colour)
			out.printf(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"><title>%s</title></circle>`,
				x, ys.at(pt.Y), colour, html.EscapeString(tip))
		}
	}
}

func stroke(series int) string {
	return fmt.Sprintf(`stroke="%s" stroke-width="2" stroke-dasharray="%s"`,
		colours[series%len(colours)], dashes[series/len(colours)])
}

type canvas struct{ bytes.Buffer }

func (c *canvas) printf(format string, args ...any) {
	c.Write(fmt.Appendf(nil, format+"\n", args...))
}

func (c *canvas) text(x, y float64, attributes, s string) {
	c.printf(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(s))
}
