using System.Security.Cryptography;
using Delphi.AspNetCore.Dashboard.Requests;

namespace Delphi.AspNetCore.Dashboard.Assets;

/// <summary>The embedded style sheet, script and icon. Their addresses change with their contents, so browsers may keep them.</summary>
internal static class AssetFiles
{
    private static readonly Dictionary<string, Asset> Files = new()
    {
        ["dashboard.css"] = new("text/css; charset=utf-8", ["base.css", "parts.css", "run.css"]),
        ["dashboard.js"] = new("text/javascript; charset=utf-8", ["dashboard.js"]),
        ["icon.svg"] = new("image/svg+xml", ["icon.svg"]),
    };

    public static string Link(PageRequest request, string file) => $"{request.Home}/assets/{file}?v={Files[file].Version}";

    public static async Task ServeAsync(PageRequest request)
    {
        var asset = Files.GetValueOrDefault((string)request.Context.Request.RouteValues["file"]!)
            ?? throw new DelphiNotFoundException("The dashboard has no such file.");

        // During a deploy, an instance may be asked for another's version.
        var response = request.Context.Response;
        response.Headers.CacheControl = request.Query("v") == asset.Version ? "public, max-age=31536000, immutable" : "no-store";
        (response.ContentType, response.ContentLength) = (asset.Type, asset.Bytes.Length);
        await response.Body.WriteAsync(asset.Bytes, request.Aborted);
    }

    private sealed class Asset(string type, string[] parts)
    {
        public string Type => type;

        public byte[] Bytes => field ??= Read();

        public string Version => field ??= Convert.ToHexStringLower(SHA256.HashData(Bytes), 0, 6);

        private byte[] Read()
        {
            using var whole = new MemoryStream();
            foreach (var part in parts)
            {
                using var resource = typeof(AssetFiles).Assembly.GetManifestResourceStream(part)!;
                resource.CopyTo(whole);
            }

            return whole.ToArray();
        }
    }
}
