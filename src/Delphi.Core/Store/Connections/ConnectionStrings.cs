using System.Web;
using Npgsql;

namespace Delphi.Store.Connections;

/// <summary>Reads Npgsql's form of connection string and <c>postgres://</c> URLs. No message repeats the text, which may hold a password.</summary>
internal static class ConnectionStrings
{
    // libpq's parameters that Npgsql spells otherwise.
    private static readonly Dictionary<string, string> Keywords = new(StringComparer.OrdinalIgnoreCase)
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["gssencmode"] = "GSS Encryption Mode",
        ["target_session_attrs"] = "Target Session Attributes",
    };

    private static readonly string[] PasswordKeywords = ["password", "pwd", "psw"];

    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        text = text?.Trim() ?? "";
        var isUrl = text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
            || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = isUrl ? FromUrl(text) : new(text);
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            var culprit = error is ArgumentException { ParamName: { } name } && MayRepeat(name, text, isUrl) ? $" at '{name}'" : "";
            throw new DelphiValidationException(
                $"The connection string cannot be read{culprit}. Write it as Host=...;Username=...;Database=... or as a postgres:// URL, " +
                "with special characters percent-encoded.");
        }

        return string.IsNullOrEmpty(settings.Host) ? throw new DelphiValidationException("The connection string names no host.")
            : settings.Port > ushort.MaxValue ? throw new DelphiValidationException("The connection string's port is above 65535.")
            : settings;
    }

    // What looks like an unknown keyword may be the tail of a password that holds an unescaped ';', '?' or '&'.
    private static bool MayRepeat(string keyword, string text, bool isUrl)
    {
        var before = text[..Math.Max(text.Replace('_', ' ').LastIndexOf(keyword, StringComparison.OrdinalIgnoreCase), 0)];
        var followsPassword = PasswordKeywords.Any(password => before.Contains(password, StringComparison.OrdinalIgnoreCase))
            || (isUrl && text.IndexOf('@', before.Length) >= 0);
        return new NpgsqlConnectionStringBuilder().ContainsKey(keyword)
            || (!followsPassword && keyword.Length < 40 && keyword.All(c => char.IsAsciiLetter(c) || c == ' '));
    }

    // Uri cannot be used: it refuses several hosts, and none.
    private static NpgsqlConnectionStringBuilder FromUrl(string url)
    {
        var (address, query) = Split(url[(url.IndexOf("://", StringComparison.Ordinal) + 3)..], '?');
        var at = address.LastIndexOf('@');
        var (user, password) = Split(at < 0 ? "" : address[..at], ':');
        var (hosts, database) = Split(address[(at + 1)..], '/');
        var settings = new NpgsqlConnectionStringBuilder { Username = Decode(user), Password = Decode(password), Database = Decode(database) };

        var colon = hosts.LastIndexOf(':');
        if (colon > hosts.LastIndexOf(']') && !hosts.Contains(',', StringComparison.Ordinal))
        {
            settings.Port = int.Parse(hosts[(colon + 1)..], System.Globalization.CultureInfo.InvariantCulture);
            hosts = hosts[..colon];
        }

        settings.Host = Decode(hosts.Contains(',', StringComparison.Ordinal) ? hosts : hosts.Trim('[', ']'));
        var parameters = HttpUtility.ParseQueryString(query.Replace("+", "%2B", StringComparison.Ordinal));
        foreach (var name in parameters.AllKeys)
        {
            var keyword = Keywords.GetValueOrDefault(name ?? "") ?? name?.Replace('_', ' ') ?? throw new FormatException();
            var isSslMode = keyword.Equals("sslmode", StringComparison.OrdinalIgnoreCase);
            settings[keyword] = isSslMode ? parameters[name]!.Replace("-", "", StringComparison.Ordinal) : parameters[name];
        }

        return settings;
    }

    private static (string Before, string After) Split(string text, char separator) =>
        text.Split(separator, 2) is [var before, var after] ? (before, after) : (text, "");

    private static string? Decode(string part) => part.Length == 0 ? null : Uri.UnescapeDataString(part);
}
