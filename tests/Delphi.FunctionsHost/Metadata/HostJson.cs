using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace Delphi.FunctionsHost.Metadata;

internal sealed record HostJson(string RoutePrefix, TimeSpan FunctionTimeout)
{
    public static HostJson Read(string appDirectory)
    {
        using var file = File.OpenRead(Path.Combine(appDirectory, "host.json"));
        var json = new ConfigurationBuilder().AddJsonStream(file).Build();
        var timeout = json["functionTimeout"] switch
        {
            null => TimeSpan.FromMinutes(30),
            "-1" => Timeout.InfiniteTimeSpan,
            var text => TimeSpan.Parse(text, CultureInfo.InvariantCulture),
        };
        return new(json["extensions:http:routePrefix"] ?? "api", timeout);
    }
}
