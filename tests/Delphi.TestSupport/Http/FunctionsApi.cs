using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Databases;

namespace Delphi.TestSupport.Http;

/// <summary>The published Delphi.App, as a process of its own behind the test host.</summary>
internal sealed class FunctionsApi : ApiHost
{
    private FunctionsApi(FunctionsTestHost host, string platform)
        : base(host.Address, platform) => Host = host;

    public FunctionsTestHost Host { get; }

    /// <param name="settings">Changes the app settings.</param>
    /// <param name="platform">A connection string; a new database if null.</param>
    /// <param name="options">The test host's options, apart from the app settings.</param>
    public static async Task<FunctionsApi> StartAsync(
        Action<Dictionary<string, string>>? settings = null, string? platform = null, FunctionsHostOptions? options = null)
    {
        var published = PublishedApp.PublishAsync("src/Delphi.App");
        platform ??= await TestPostgres.CreateDatabaseAsync();
        Dictionary<string, string> values = new()
        {
            ["ConnectionStrings__Platform"] = platform,
            ["Delphi__AdminKey"] = AdminKey,
            ["Delphi__Dispatch__Key"] = DispatchKey,
            ["Delphi__Database__LongTransaction"] = $"{LongTransaction}",
        };
        settings?.Invoke(values);
        return new(await FunctionsTestHost.StartAsync(await published, (options ?? new()) with { Settings = values }), platform);
    }

    protected override ValueTask StopAsync() => Host.DisposeAsync();
}
