"""Opens the stage beside this file in Blender, ready to render. Arbora rewrites it on every run.

    blender --python blender.py
    blender --background --python blender.py -- --render --frames 10-20 --samples 64

With the bpy module, `python blender.py --render` does the same. `--help` lists the options.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy

FOLDER = Path(__file__).resolve().parent
# A leaf has less wax on its lower side.
UNDERSIDE_ROUGHNESS = 0.7
# A spray has the first tint, and the instanced plant that it is on the second. Each is stored less 1, since an
# attribute that is missing reads as 0.
TINTS = ("spray_tint", "plant_tint")


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="blender.py", description="Opens an Arbora stage.")
    parser.add_argument("--render", action="store_true", help="render into the folder cycles/")
    parser.add_argument("--frames", metavar="A-B", help="the frames to render")
    parser.add_argument("--size", metavar="WxH")
    parser.add_argument("--samples", type=int, default=64)
    parser.add_argument("--no-blur", action="store_true", help="leave motion blur off")
    parser.add_argument("--save", metavar="FILE", help="save a .blend file")
    # Within Blender, only what follows `--` is the script's.
    start = sys.argv.index("--") + 1 if "--" in sys.argv else len(sys.argv) if bpy.app.binary_path else 1
    return parser.parse_args(sys.argv[start:])


def add_node(tree: Any, kind: str, *inputs: Any, **settings: Any) -> Any:
    """Each input is a socket to link, a value, or None to leave it as it is."""
    node = tree.nodes.new(kind)
    node.location = (240 * len(tree.nodes), 0)
    for name, value in settings.items():
        setattr(node, name, value)
    for socket, value in zip(node.inputs, inputs, strict=False):
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, socket)
        elif value is not None:
            socket.default_value = value
    return node


def build_material(material: Any, look: dict[str, Any]) -> None:
    """USD's preview material can neither let light through a leaf nor tint a texture by vertex."""
    link = material.node_tree.links.new
    material.node_tree.nodes.clear()

    def add(kind: str, *inputs: Any, **settings: Any) -> Any:
        return add_node(material.node_tree, f"ShaderNode{kind}", *inputs, **settings)

    def work_out(operation: str, *inputs: Any) -> Any:
        return add("VectorMath", *inputs, operation=operation).outputs[0]

    def times(colour: Any, factor: Any) -> Any:
        return work_out("MULTIPLY", colour, factor)

    def mix(share: Any, first: Any, second: Any) -> Any:
        return add("MixShader", share, first, second).outputs[0]

    def picture(file: str) -> Any:
        node = add("TexImage")
        node.image = bpy.data.images.load(str(FOLDER / file), check_existing=True)
        return node

    def tinted(node: Any) -> Any:
        # The picture has the typical tint in it already.
        return times(node.outputs["Color"], times(painted, [1 / max(part, 1e-3) for part in look["tint"]]))

    painted = add("Attribute", attribute_name="displayColor").outputs["Color"]
    for name in TINTS if look["takes_tint"] else ():
        shift = add("Attribute", attribute_type="INSTANCER", attribute_name=name).outputs["Vector"]
        painted = work_out("MULTIPLY_ADD", painted, shift, painted)
    colour, roughness = painted, look["roughness"]
    if look["texture"]:
        texture = picture(look["texture"])
        colour = tinted(texture)
    if look["underside_map"]:
        is_under = add("NewGeometry").outputs["Backfacing"]
        colour = add("MixRGB", is_under, colour, tinted(picture(look["underside_map"]))).outputs[0]
        roughness = add("MapRange", is_under, 0, 1, roughness, max(roughness, UNDERSIDE_ROUGHNESS)).outputs[0]
    colour = work_out("MINIMUM", colour, (1, 1, 1))
    principled = add("BsdfPrincipled", (1, 1, 1, 1) if look["mirror"] else colour, float(look["mirror"]), roughness)
    principled.inputs["Specular IOR Level"].default_value = 0.3 if look["translucency"] or look["normal_map"] else 0.1
    if look["normal_map"]:
        normals = picture(look["normal_map"])
        normals.image.colorspace_settings.name = "Non-Color"
        link(add("NormalMap", 1, normals.outputs["Color"]).outputs[0], principled.inputs["Normal"])
    shader = principled.outputs[0]
    if look["translucency"]:
        reflected, through = (times(colour, [share] * 3) for share in look["scattered"])
        if look["translucency_map"]:
            through = tinted(picture(look["translucency_map"]))
        through = work_out("MINIMUM", through, work_out("SUBTRACT", (1, 1, 1), reflected))
        link(reflected, principled.inputs["Base Color"])
        shader = add("AddShader", shader, add("BsdfTranslucent", through).outputs[0]).outputs[0]
    if look["clearness"]:
        shader = mix(look["clearness"], shader, add("BsdfTransparent").outputs[0])
    if look["cutout"]:
        shader = mix(texture.outputs["Alpha"], add("BsdfTransparent").outputs[0], shader)
    add("OutputMaterial", shader)


def animate(owner: Any, name: str, values: dict[int, Any]) -> None:
    for frame, value in values.items():
        setattr(owner, name, value)
        if any(other != value for other in values.values()):
            owner.keyframe_insert(name, frame=frame)


def set_lights(scene: Any, lights: list[dict[str, Any]]) -> None:
    """Each Blender reads USD's intensities in its own way, and none moves or sums skies."""
    scene.world = bpy.data.worlds.new("Arbora")
    if not scene.world.node_tree:
        scene.world.use_nodes = True
    nodes, link = scene.world.node_tree.nodes, scene.world.node_tree.links.new
    nodes.clear()
    total = nodes.new("ShaderNodeOutputWorld").inputs[0]
    objects = {item.name.split(".")[0]: item for item in scene.objects if item.type == "LIGHT"}
    for number, light in enumerate(lights, 1):
        strengths = {frame: strength for frame, strength, _ in light["keys"]}
        if light["kind"] in ("sun", "lamp"):
            lamp = objects[f"light_{number}"].data
            if hasattr(lamp, "normalize"):
                lamp.normalize = True
            animate(lamp, "energy", strengths)
            continue
        sky, both = nodes.new("ShaderNodeBackground"), nodes.new("ShaderNodeAddShader")
        sky.inputs["Color"].default_value = [*light["colour"], 1]
        animate(sky.inputs["Strength"], "default_value", strengths)
        link(both.outputs[0], total)
        link(sky.outputs[0], both.inputs[0])
        total = both.inputs[1]
        if light["kind"] != "sky":
            way, turn, picture = (nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "Mapping", "TexEnvironment"))
            picture.image = bpy.data.images.load(str(FOLDER / light["kind"]))
            turns = {frame: (0, 0, angle + math.pi / 2) for frame, _, angle in light["keys"]}
            animate(turn.inputs["Rotation"], "default_value", turns)
            link(way.outputs["Generated"], turn.inputs[0])
            link(turn.outputs[0], picture.inputs[0])
            link(picture.outputs[0], sky.inputs["Color"])


def build_motion(tint_name: str, fps: float) -> Any:
    """Nodes that give an instancer the tints of a source of points, and move it between frames by their velocities."""
    tree = bpy.data.node_groups.new("Arbora instances", "GeometryNodeTree")
    for name, way in (("Geometry", "INPUT"), ("Object", "INPUT"), ("Geometry", "OUTPUT")):
        tree.interface.new_socket(name, in_out=way, socket_type=f"NodeSocket{name}")

    def add(kind: str, *inputs: Any, **settings: Any) -> Any:
        return add_node(tree, kind, *inputs, **settings).outputs

    def work_out(operation: str, *inputs: Any) -> Any:
        return add("ShaderNodeMath", *inputs, operation=operation)[0]

    def vector(operation: str, *inputs: Any) -> Any:
        return add("ShaderNodeVectorMath", *inputs, operation=operation)

    def read(name: str) -> Any:
        values = add("GeometryNodeInputNamedAttribute", name, data_type="FLOAT_VECTOR")[0]
        return add("GeometryNodeSampleIndex", source, values, add("GeometryNodeInputIndex")[0], data_type="FLOAT_VECTOR")[0]

    given = add("NodeGroupInput")
    source = add("GeometryNodeObjectInfo", given[1])["Geometry"]
    frame = add("GeometryNodeInputSceneTime")["Frame"]
    seconds = work_out("DIVIDE", work_out("SUBTRACT", frame, work_out("ROUND", frame)), fps)
    points = add("GeometryNodeSetPosition", given[0], None, None, vector("SCALE", read("velocity"), None, None, seconds)[0])[0]

    spin = read("spin")
    angle = work_out("RADIANS", work_out("MULTIPLY", vector("LENGTH", spin)["Value"], seconds))
    held = add("GeometryNodeInputNamedAttribute", "orientation", data_type="QUATERNION")[0]
    turned = add("FunctionNodeRotateRotation", held, add("FunctionNodeAxisAngleToRotation", spin, angle)[0])[0]
    points = add("GeometryNodeStoreNamedAttribute", points, None, "orientation", turned, data_type="QUATERNION")[0]

    # A frame without tints has zeros for them.
    tint = read("tint")
    shift = vector("SUBTRACT", tint, work_out("SIGN", vector("LENGTH", tint)["Value"]))[0]
    add("NodeGroupOutput", add("GeometryNodeStoreNamedAttribute", points, None, tint_name, shift, data_type="FLOAT_VECTOR")[0])
    return tree


def set_instances(objects: list[Any], settings: dict[str, Any]) -> None:
    """Blender drops an instancer's tints and velocities, so each has a guide of points that holds them again."""
    trees = [build_motion(name, settings["fps"]) for name in TINTS]
    for guide in objects:
        if guide.type != "POINTCLOUD" or not guide.name.startswith("ForBlender"):
            continue
        instancer = guide.parent
        for collection in guide.users_collection:
            collection.objects.unlink(guide)
        # A frame that has none of these would keep those of the frame that was imported.
        for name in ("velocity", "spin", "tint") if guide.modifiers else ():
            if name in guide.data.attributes:
                guide.data.attributes.remove(guide.data.attributes[name])
        are_plants = instancer.name.startswith("Instances") and not instancer.parent.name.startswith("plant_")
        modifier = instancer.modifiers.new("Arbora", "NODES")
        modifier.node_group = trees[are_plants]
        modifier[modifier.node_group.interface.items_tree["Object"].identifier] = guide
        # It goes before the importer's own nodes, which turn the points into instances.
        last = len(instancer.modifiers) - 1
        instancer.modifiers.move(last, last - 1)
        instancer.cycles.use_motion_blur = not (are_plants and settings["still_instances"])


def set_clock(objects: list[Any], settings: dict[str, Any]) -> None:
    """Between two frames, USD pairs their points by index, which smears any that come or go. So the plants hold
    the nearest frame, and their velocities blur them. Only a steady shot without velocities is interpolated."""
    readers = [modifier for item in objects for modifier in item.modifiers if modifier.type == "MESH_SEQUENCE_CACHE"]
    if not readers:
        return
    frame = "frame" if settings["steady"] and not settings["velocities"] else "floor(frame + 0.5)"
    if settings["loops"]:
        count = settings["frames"][1]
        frame = f"{frame} - {count} * floor((frame - 0.5) / {count})"
    # The camera and the lights keep the importer's own cache, and so move on through the shutter.
    cache = readers[0].cache_file.copy()
    cache.override_frame = True
    # Blender works so simple an expression out without leave to run scripts.
    cache.driver_add("frame").driver.expression = frame
    for reader in readers:
        reader.cache_file = cache


def open_stage(settings: dict[str, Any]) -> Any:
    """Imports it into a scene of its own, and leaves the file's other scenes alone."""
    known = {*bpy.data.materials, *bpy.data.objects}
    scene = bpy.context.window.scene = bpy.data.scenes.new("Arbora")
    scene.render.fps = max(1, round(settings["fps"]))
    scene.render.fps_base = scene.render.fps / settings["fps"]
    scene.frame_start, scene.frame_end = settings["frames"]
    scene.frame_set(scene.frame_end)
    bpy.ops.wm.usd_import(filepath=str(FOLDER / "scene.usda"), set_frame_range=False, import_guide=True)
    objects = [item for item in bpy.data.objects if item not in known]
    set_instances(objects, settings)
    set_clock(objects, settings)
    for material in set(bpy.data.materials) - known:
        look = settings["materials"].get(material.name.split(".")[0])
        if look:
            build_material(material, look)
    set_lights(scene, settings["lights"])
    for item in scene.objects:
        if item.type == "CAMERA":
            scene.camera = item
        # With a normal map, the flat sides of a trunk would each cast a hard-edged shadow.
        looks = [settings["materials"].get(slot.name.split(".")[0]) for slot in item.material_slots]
        if any(look and look["normal_map"] and not look["translucency"] for look in looks):
            # Blender 5 moved the setting from Cycles to the object.
            owner = item if hasattr(item, "shadow_terminator_geometry_offset") else item.cycles
            owner.shadow_terminator_geometry_offset = 1
    scene.frame_set(scene.frame_end)
    return scene


def main() -> None:
    options = read_options()
    settings = json.loads((FOLDER / "blender.json").read_text(encoding="utf-8"))
    scene = open_stage(settings)
    render = scene.render
    render.engine = "CYCLES"
    render.resolution_x, render.resolution_y = map(int, options.size.split("x")) if options.size else settings["size"]
    render.use_motion_blur = not options.no_blur
    render.filepath = str(FOLDER / "cycles" / "frame.####")
    if bpy.app.version >= (4, 5):
        render.filepath = render.filepath.replace("{", "{{").replace("}", "}}")
    scene.cycles.samples = options.samples
    # With fewer, stacked leaf cards turn black.
    scene.cycles.transparent_max_bounces = 128
    scene.view_settings.view_transform = "Khronos PBR Neutral"
    if options.frames:
        numbers = [int(number) for number in options.frames.split("-")]
        scene.frame_start, scene.frame_end = numbers[0], numbers[-1]
    if options.save:
        bpy.ops.wm.save_as_mainfile(filepath=str(Path(options.save).resolve()))
    if options.render:
        bpy.ops.render.render(animation=True, scene=scene.name)


if __name__ == "__main__":
    main()
