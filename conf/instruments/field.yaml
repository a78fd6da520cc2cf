# The standard noise, and an offset that is drawn once for each sensor and seed.
format_version: 1
noise: {temperature: 0.1 K, pressure: 0.25 %, flow: 0.5 %, power: 0.5 %, speed: 0.1 %,
        position: 0.5 %}
offset: {temperature: 0.2 K, pressure: 0.25 %, flow: 1 %, power: 1 %}
