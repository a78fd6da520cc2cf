format_version: 1
noise: {temperature: 0.1 K, pressure: 0.25 %, flow: 0.5 %, power: 0.5 %, speed: 0.1 %}
offset: {temperature: 0.2 K}
