using Delphi.FunctionsHost;

namespace Delphi.TestSupport.Http;

/// <summary>Any built Functions app behind the test host, with the given settings and no others.</summary>
internal sealed class HostedApp(FunctionsTestHost host, IDictionary<string, string> settings)
    : ApiHost(host.Address, settings["ConnectionStrings__Platform"])
{
    public FunctionsTestHost Host => host;

    public static async Task<HostedApp> StartAsync(string folder, IDictionary<string, string> settings) =>
        new(await FunctionsTestHost.StartAsync(folder, new() { Settings = settings }), settings);

    protected override ValueTask StopAsync() => host.DisposeAsync();
}
