namespace Delphi.FunctionsHost.Metadata;

/// <summary>The app's settings, looked up as configuration does: ignoring case, and with <c>__</c> standing for <c>:</c>.</summary>
internal sealed class AppSettings
{
    private readonly Dictionary<string, string> _variables = new(StringComparer.OrdinalIgnoreCase);

    public AppSettings(FunctionsHostOptions options, Uri address)
    {
        _variables["WEBSITE_HOSTNAME"] = address.Authority;
        foreach (var (name, value) in options.Settings.Concat(options.SettingsFromAddress?.Invoke(address).AsEnumerable() ?? []))
        {
            _variables[ToVariable(name)] = value;
        }
    }

    public IReadOnlyDictionary<string, string> Variables => _variables;

    public string? this[string name] => _variables.GetValueOrDefault(ToVariable(name));

    public bool IsOn(string name) => this[name]?.ToUpperInvariant() is "1" or "TRUE";

    private static string ToVariable(string name) => name.Replace(":", "__", StringComparison.Ordinal);
}
