// Draws the figure of wall_view.cpp, which gives the layout of its bytes.
(() => {
  "use strict";
  const figure = document.querySelector(".walls");
  const canvas = figure.querySelector("canvas");
  const facts = JSON.parse(figure.dataset.facts);
  const CLIPPED_SHARE = 0.01;  // Of the area, at each end of the scale.
  const NO_VALUE = [205, 210, 217];

  // For each group its triangles: their corners, and each one's area and coded values.
  function decode() {
    const text = atob(figure.dataset.bytes);
    let place = 0;
    const take = (nBytes) => {
      let number = 0;
      for (let k = 0; k < nBytes; ++k) number += text.charCodeAt(place++) << (8 * k);
      return number;
    };
    const points = Array.from({length: facts.points}, () =>
      new THREE.Vector3(take(3), take(3), take(3)).divideScalar(0xFFFFFF));
    const groups = facts.groups.map((group) => ({...group, corners: [], triangles: []}));
    while (place < text.length) {
      const group = groups[take(2)];
      const codes = facts.titles.map(() => take(2));
      const corners = Array.from({length: take(2)}, () => points[take(3)]);
      for (let k = 2; k < corners.length; ++k) {
        const triangle = [corners[0], corners[k - 1], corners[k]];
        for (const {x, y, z} of triangle) group.corners.push(x, y, z);
        group.triangles.push({codes, area: new THREE.Triangle(...triangle).getArea()});
      }
    }
    return groups.filter((group) => group.triangles.length > 0);
  }

  function meshOf(group, material) {
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.Float32BufferAttribute(group.corners, 3));
    geometry.setAttribute("color", new THREE.Float32BufferAttribute(group.corners.length, 3));
    geometry.computeVertexNormals();
    return new THREE.Mesh(geometry, material);
  }

  // The bodies stand out in colour, unless none is shown or the reader asks for all.
  function colouredGroups() {
    const shown = groups.filter((group) => group.mesh.visible);
    const bodies = shown.filter((group) => group.isBody);
    return coloursAll || bodies.length === 0 ? shown : bodies;
  }

  // The scale's codes, and whether it leaves out any below and above.
  function scaleOf(field, coloured) {
    const areas = new Float64Array(65536);
    for (const group of coloured) {
      for (const {codes, area} of group.triangles) areas[codes[field]] += area;
    }
    areas[0] = 0;
    const total = areas.reduce((sum, area) => sum + area);
    const codeAt = (share) => {
      let sum = 0;
      return Math.max(1, areas.findIndex((area) => (sum += area) > share * total));
    };
    const [low, high] = [codeAt(CLIPPED_SHARE), codeAt(1 - CLIPPED_SHARE)];
    const any = (holds) =>
      coloured.some(({triangles}) => triangles.some(({codes}) => codes[field] && holds(codes[field])));
    return {low, high, hasLower: any((code) => code < low), hasHigher: any((code) => code > high)};
  }

  function colourAt(share) {
    const place = Math.min(Math.max(share, 0), 0.999999) * (facts.colours.length - 1);
    const [below, above] = facts.colours.slice(Math.floor(place));
    return below.map((channel, k) => channel + (place % 1) * (above[k] - channel));
  }

  function paint() {
    const field = choice.selectedIndex;
    const coloured = colouredGroups();
    const {low, high, hasLower, hasHigher} = scaleOf(field, coloured);
    for (const group of groups) {
      const colours = group.mesh.geometry.attributes.color;
      const isColoured = coloured.includes(group);
      group.triangles.forEach(({codes}, i) => {
        const share = (codes[field] - low) / (high - low || 1);
        const colour = isColoured && codes[field] ? colourAt(share) : NO_VALUE;
        for (let k = 0; k < 9; ++k) colours.array[9 * i + k] = colour[k % 3] / 255;
      });
      colours.needsUpdate = true;
    }
    const [least, most] = facts.ranges[field];
    const ends = [low, high].map((code) => least + (code - 1) / 65534 * (most - least));
    const step = 10 ** (Math.floor(Math.log10(ends[1] - ends[0] || Math.abs(ends[0]) || 1)) - 2);
    const [left, right] = ends.map((end) => +(Math.round(end / step) * step).toPrecision(12));
    const labels = figure.querySelectorAll(".scale span");
    labels[0].textContent = (hasLower ? "≤ " : "") + left;
    labels[1].textContent = (hasHigher ? "≥ " : "") + right;
    draw();
  }

  // Without WebGL the library sorts the triangles, and they are painted from the back.
  function plainRenderer() {
    const context = canvas.getContext("2d");
    const projector = new THREE.Projector();
    return {
      render() {
        const {width, height} = canvas;
        const towards = camera.getWorldDirection(new THREE.Vector3());
        context.clearRect(0, 0, width, height);
        for (const face of projector.projectScene(scene, camera, true, true).elements) {
          const corners = [face.v1, face.v2, face.v3].map((corner) => corner.positionScreen);
          if (corners.some(({z}) => Math.abs(z) > 1)) continue;
          const light = 0.55 + 0.45 * Math.abs(face.normalModel.dot(towards));
          context.fillStyle = context.strokeStyle = face.color.multiplyScalar(light).getStyle();
          context.beginPath();
          for (const {x, y} of corners) context.lineTo((1 + x) * width / 2, (1 - y) * height / 2);
          context.closePath();
          context.fill();
          context.stroke();
        }
      },
    };
  }

  function makeRenderer() {
    const context = canvas.getContext("webgl", {antialias: true, preserveDrawingBuffer: true});
    if (!context) return plainRenderer();
    const made = new THREE.WebGLRenderer({canvas, context, alpha: true});
    made.setPixelRatio(window.devicePixelRatio);
    made.setSize(900, 520, false);
    return made;
  }

  // From upstream if the flow runs along x, and from above; so near that the focus just fits.
  function aim() {
    const focus = new THREE.Box3(...facts.focus.map((end) => new THREE.Vector3(...end)));
    const centre = focus.getCenter(controls.target);
    const ahead = camera.up.x === 0 ? new THREE.Vector3(1, 0, 0) : new THREE.Vector3(0, 1, 0);
    camera.position.crossVectors(ahead, camera.up).addScaledVector(ahead, -0.7)
      .addScaledVector(camera.up, 0.6).normalize();
    camera.lookAt(0, 0, 0);
    const toCamera = camera.quaternion.clone().conjugate();
    const slope = 0.95 * Math.tan(camera.fov * Math.PI / 360);
    let distance = 0;
    for (let k = 0; k < 8; ++k) {
      const corner = new THREE.Vector3(...[0, 1, 2].map((axis) => facts.focus[k >> axis & 1][axis]));
      const {x, y, z} = corner.sub(centre).applyQuaternion(toCamera);
      distance = Math.max(distance, z + Math.max(Math.abs(x) / camera.aspect, Math.abs(y)) / slope);
    }
    camera.position.multiplyScalar(distance).add(centre);
    controls.update();
  }

  let isDue = false;
  function draw() {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      render();
    });
  }

  function render() {
    const distance = camera.position.distanceTo(controls.target);
    Object.assign(camera, {near: distance / 20, far: distance + 4}).updateProjectionMatrix();
    renderer.render(scene, camera);
  }

  function addSwitch(row, name, isOn, flip) {
    const box = Object.assign(document.createElement("input"), {type: "checkbox", checked: isOn});
    box.onchange = () => flip(box.checked);
    figure.querySelector(row).appendChild(document.createElement("label")).append(box, " " + name);
  }

  const groups = decode();
  let coloursAll = false;
  const scene = new THREE.Scene();
  const material = new THREE.MeshLambertMaterial({vertexColors: THREE.FaceColors});
  const camera = new THREE.PerspectiveCamera(28, 900 / 520);
  const lamp = new THREE.DirectionalLight(0xffffff, 0.45);
  camera.up.set(...facts.up);
  lamp.position.set(0.25, 0.45, 1);
  camera.add(lamp, lamp.target);
  scene.add(camera, new THREE.AmbientLight(0xffffff, 0.62));
  const renderer = makeRenderer();
  const controls = new THREE.OrbitControls(camera, canvas);
  controls.screenSpacePanning = true;

  const choice = document.createElement("select");
  choice.append(...facts.titles.map((title) => new Option(title)));
  choice.selectedIndex = facts.titles.length > 3 ? 3 : 0;
  choice.onchange = paint;
  figure.querySelector(".controls").appendChild(document.createElement("label"))
    .append("Colour by ", choice);
  addSwitch(".controls", "both sides", false, (isOn) => {
    Object.assign(material, {side: isOn ? THREE.DoubleSide : THREE.FrontSide, needsUpdate: true});
    draw();
  });
  if (new Set(groups.map((group) => group.isBody)).size > 1) {
    addSwitch(".controls", "colour all walls", false, (isOn) => {
      coloursAll = isOn;
      paint();
    });
  }
  for (const group of groups) {
    scene.add(group.mesh = meshOf(group, material));
    addSwitch(".groups", group.name, true, (isOn) => {
      group.mesh.visible = isOn;
      paint();
    });
  }
  aim();
  controls.addEventListener("change", draw);
  paint();
  render();
})();
