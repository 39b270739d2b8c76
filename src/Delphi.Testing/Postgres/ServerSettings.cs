using System.Text;

namespace Delphi.Testing.Postgres;

/// <summary>Writes settings in the syntax of <c>postgresql.conf</c>.</summary>
internal static class ServerSettings
{
    private static readonly HashSet<string> Reserved =
        new(["port", "listen_addresses", "data_directory"], StringComparer.OrdinalIgnoreCase);

    public static string Render(IDictionary<string, string> settings)
    {
        // No Unix socket: its default directory is seldom writable, and a path of our own may be too long for one.
        var text = new StringBuilder("listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\n");
        foreach (var (name, value) in settings)
        {
            if (name.Length == 0 || !name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '.') || Reserved.Contains(name))
            {
                throw new ArgumentException($"'{name}' is not a setting that an embedded Postgres can be given.", nameof(settings));
            }

            text.Append(name).Append(" = '").Append(value.Replace(@"\", @"\\").Replace("'", "''").ReplaceLineEndings(@"\n")).Append("'\n");
        }

        return text.ToString();
    }
}
