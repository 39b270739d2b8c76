using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Storage.Queues;
using Delphi.FunctionsHost;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Storage;

namespace Delphi.TestSupport.Http;

/// <summary>Delphi.App on the stand-in for Flex Consumption, with Azurite and the sample's settings, which are the templates'.</summary>
public sealed class FlexApi : ApiHost
{
    private readonly Azurite _storage;

    private FlexApi(FlexApp flex, Azurite storage, string platform)
        : base(flex.Address, platform) => (Flex, _storage) = (flex, storage);

    public FlexApp Flex { get; }

    public QueueClient Alarms => new(_storage.ConnectionString, SampleSettings()["DelphiAlarmQueue"]);

    public static Dictionary<string, string> SampleSettings() =>
        JsonNode.Parse(File.ReadAllText(Path.Join(Repository.Root, "local.settings.sample.json")))!["Values"]
            .Deserialize<Dictionary<string, string>>()!;

    /// <param name="app">The published app's folder.</param>
    /// <param name="platform">The platform database's connection string.</param>
    /// <param name="change">Changes the app settings.</param>
    /// <param name="options">The stand-in's options, apart from those of its instances.</param>
    public static async Task<FlexApi> StartAsync(string app, string platform, Action<Dictionary<string, string>> change, FlexOptions options)
    {
        var (storage, settings) = (await Azurite.StartAsync(), SampleSettings());
        try
        {
            (settings["ConnectionStrings__Platform"], settings["AzureWebJobsStorage"]) = (platform, storage.ConnectionString);
            (settings["Delphi__AdminKey"], settings["Delphi__Dispatch__Key"]) = (AdminKey, DispatchKey);
            change(settings);
            var instances = options.Host with { Settings = settings, HttpConcurrency = 16 };
            return new(await FlexApp.StartAsync(app, options with { Host = instances }), storage, platform);
        }
        catch
        {
            await storage.DisposeAsync();
            throw;
        }
    }

    protected override async ValueTask StopAsync()
    {
        await Flex.DisposeAsync();
        await _storage.DisposeAsync();
    }
}
