using Microsoft.Extensions.Configuration;

namespace Delphi.FunctionsHost.Metadata;

/// <summary>The app's settings, looked up as configuration does: ignoring case, and with <c>__</c> standing for <c>:</c>.</summary>
internal sealed class AppSettings
{
    /// <summary>The host keeps host.json under this name, beneath the settings, which can thus override any of it.</summary>
    public const string HostJsonPrefix = "AzureFunctionsJobHost__";

    private readonly Dictionary<string, string> _variables = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string?> _hostJson;

    public AppSettings(string appDirectory, FunctionsHostOptions options, Uri address)
    {
        using var file = File.OpenRead(Path.Combine(appDirectory, "host.json"));
        _hostJson = new ConfigurationBuilder().AddJsonStream(file).Build().AsEnumerable()
            .ToDictionary(pair => HostJsonPrefix + ToVariable(pair.Key), pair => pair.Value, StringComparer.OrdinalIgnoreCase);
        _variables["WEBSITE_HOSTNAME"] = address.Authority;
        foreach (var (name, value) in options.Settings.Concat(options.SettingsFromAddress?.Invoke(address).AsEnumerable() ?? []))
        {
            _variables[ToVariable(name)] = value;
        }
    }

    public IReadOnlyDictionary<string, string> Variables => _variables;

    public string? this[string name] => _variables.GetValueOrDefault(ToVariable(name)) ?? _hostJson.GetValueOrDefault(ToVariable(name));

    public bool IsOn(string name) => this[name]?.ToUpperInvariant() is "1" or "TRUE";

    /// <summary>Finds a binding's connection string in each place where the host looks, in its order.</summary>
    public string? Connection(string name) =>
        this[$"ConnectionStrings:AzureWebJobs{name}"] ?? this[$"AzureWebJobs{name}"] ?? this[$"ConnectionStrings:{name}"] ?? this[name];

    private static string ToVariable(string name) => name.Replace(":", "__", StringComparison.Ordinal);
}
