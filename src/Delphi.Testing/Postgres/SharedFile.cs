namespace Delphi.Testing.Postgres;

/// <summary>Reads a file that the server may be writing or deleting.</summary>
internal static class SharedFile
{
    public static string[] ReadLines(string path)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var reader = new StreamReader(file);
            return reader.ReadToEnd().TrimEnd().Split('\n');
        }
        catch (IOException)
        {
            return [];
        }
    }
}
