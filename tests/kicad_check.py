"""Put footprints on boards in KiCad, and print what it finds as JSON.

This runs under the Python that has KiCad's `pcbnew`: python3 kicad_check.py FILE.kicad_mod ...
Each board has a track from each pad, and a pour on pad 2's net on the top face. With --cross, a
track also runs across the turns, which the keep-out must catch.
"""

import json
import re
import sys
from pathlib import Path

import pcbnew

MM = 1_000_000


def loaded(path):
    footprint = pcbnew.FootprintLoad(str(path.parent), path.stem)
    shapes = [item for item in footprint.GraphicalItems() if item.GetClass() == "MGRAPHIC"]
    return footprint, shapes


def add_track(board, start, end, net=None):
    track = pcbnew.PCB_TRACK(board)
    track.SetStart(start)
    track.SetEnd(end)
    track.SetWidth(MM // 5)
    if net:
        track.SetNet(net)
    board.Add(track)


def connect(board, pad, right):
    """A track from the pad to another part, which must lie in the pour: KiCad removes a pour that
    touches nothing, and version 6 then crashes in its check."""
    net = pcbnew.NETINFO_ITEM(board, f"net{pad.GetNumber()}")
    board.Add(net)
    pad.SetNet(net)
    end = pcbnew.wxPoint(right + 2 * MM, pad.GetPosition().y)
    add_track(board, pad.GetPosition(), end, net)
    other = pcbnew.FOOTPRINT(board)
    land = pcbnew.PAD(other)
    land.SetAttribute(pcbnew.PAD_ATTRIB_SMD)
    land.SetLayerSet(land.SMDMask())
    land.SetSize(pcbnew.wxSize(MM // 2, MM // 2))
    land.SetDrillSize(pcbnew.wxSize(0, 0))
    land.SetNumber("1")
    land.SetNet(net)
    other.Add(land)
    other.SetPosition(end)
    board.Add(other)
    return net


def add_edge_and_pour(board, half, net):
    edge = pcbnew.PCB_SHAPE(board)
    edge.SetShape(pcbnew.SHAPE_T_RECT)
    edge.SetStart(pcbnew.wxPoint(-half, -half))
    edge.SetEnd(pcbnew.wxPoint(half, half))
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)
    zone = pcbnew.ZONE(board)
    zone.SetLayer(pcbnew.F_Cu)
    zone.SetNet(net)
    zone.Outline().NewOutline()
    for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
        zone.Outline().Append(x * half, y * half)
    board.Add(zone)


def checked(path, cross):
    file = str(path.with_suffix(".kicad_pcb"))
    board = pcbnew.NewBoard(file)
    footprint, shapes = loaded(path)
    layers = sorted({board.GetLayerName(shape.GetLayer()) for shape in shapes})
    inner = sum(name.startswith("In") for name in layers)
    board.SetCopperLayerCount(2 + inner + inner % 2)
    board.Add(footprint)
    pads = sorted((pad for pad in footprint.Pads() if pad.GetNumber()), key=pcbnew.PAD.GetNumber)
    box = footprint.GetBoundingBox()
    nets = [connect(board, pad, box.GetRight()) for pad in pads]
    half = max(map(abs, (box.GetLeft(), box.GetRight(), box.GetTop(), box.GetBottom()))) + 6 * MM
    add_edge_and_pour(board, half, nets[1])
    if cross:
        add_track(board, pcbnew.wxPoint(0, 0), pcbnew.wxPoint(box.GetLeft(), 0))
    pcbnew.SaveBoard(file, board)
    board = pcbnew.LoadBoard(file)  # which sets up the rules
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(file, board)
    report = path.with_suffix(".txt")
    assert pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
    pour = board.Zones()[0].GetFilledPolysList(pcbnew.F_Cu)
    return {
        "violations": re.findall(r"(?m)^\[(\w+)\]", report.read_text()),
        "net_tie": footprint.IsNetTie(),
        "length": sum(length(shape) for shape in shapes) * 1e-9,
        "layers": layers,
        "holes": [[pad.GetNumber(), *pad.GetPosition()] for pad in footprint.Pads()],
        "poured": pour.Area() > 0,
        "poured_inside": pour.Contains(pcbnew.VECTOR2I(0, 0)),
        "value": footprint.GetValue(),
    }


def length(shape):
    if shape.GetShape() == pcbnew.SHAPE_T_ARC:
        return shape.GetRadius() * abs(shape.GetArcAngle()) * 3.141592653589793 / 1800
    return shape.GetLength()


if __name__ == "__main__":
    paths = [Path(word) for word in sys.argv[1:] if word != "--cross"]
    print(json.dumps({path.stem: checked(path, "--cross" in sys.argv) for path in paths}))
