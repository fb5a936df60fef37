/* Embree's closest hits on one thread. Usage: embree TRIANGLES RAYS, both files of raw floats: nine
   for a triangle, six for a ray. Prints the seconds of the quickest of three runs, and the hits. */
#include <embree3/rtcore.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static float *read_floats(const char *path, size_t *count) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) exit(1);
    *count = ftell(file) / sizeof(float);
    float *floats = malloc(*count * sizeof(float));
    rewind(file);
    if (!floats || fread(floats, sizeof(float), *count, file) != *count) exit(1);
    fclose(file);
    return floats;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    size_t coordinates, components;
    float *corners = read_floats(arguments[1], &coordinates), *rays = read_floats(arguments[2], &components);
    RTCDevice device = rtcNewDevice("threads=1");
    RTCScene scene = rtcNewScene(device);
    RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    memcpy(rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 12, coordinates / 3), corners,
           coordinates * sizeof(float));
    unsigned *indices = rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, coordinates / 9);
    for (unsigned k = 0; k < coordinates / 3; k++) indices[k] = k;
    rtcCommitGeometry(mesh);
    rtcAttachGeometry(scene, mesh);
    rtcCommitScene(scene);

    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    double quickest = INFINITY;
    size_t hits = 0;
    for (int run = 0; run < 3; run++) {
        double started = now();
        hits = 0;
        for (float *r = rays; r < rays + components; r += 6) {
            struct RTCRayHit cast = {
                .ray = {.org_x = r[0], .org_y = r[1], .org_z = r[2], .dir_x = r[3], .dir_y = r[4], .dir_z = r[5],
                        .tfar = INFINITY, .mask = -1},
                .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
            rtcIntersect1(scene, &context, &cast);
            hits += cast.hit.geomID != RTC_INVALID_GEOMETRY_ID;
        }
        quickest = fmin(quickest, now() - started);
    }
    printf("%f %zu\n", quickest, hits);
    return 0;
}
