using System.Text;
using Delphi.Features.Access;
using Delphi.Model.Payloads;

namespace Delphi.Features.RemoteWorkers.WorkerSide;

/// <summary>Keeps a worker's key on its disk. The key is stored before the token is spent on it, so no crash can lose it.</summary>
internal static class WorkerKeyFile
{
    public static string ReadOrCreate(string? directory, string token)
    {
        directory ??= Path.Join(
            Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "delphi");
        var path = Path.GetFullPath(Path.Join(directory, $"worker-{Convert.ToHexStringLower(StorableText.Hash(token), 0, 8)}.key"));
        try
        {
            if (!File.Exists(path))
            {
                Directory.CreateDirectory(directory);
                Create(path);
            }

            return File.ReadAllText(path).Trim();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"The worker's key cannot be kept at {path}. Set DelphiWorker:KeyDirectory. {error.Message}", error);
        }
    }

    private static void Create(string path)
    {
        var draft = $"{path}.{Guid.NewGuid():N}";
        var access = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            access.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using (var file = new FileStream(draft, access))
        {
            file.Write(Encoding.UTF8.GetBytes(Secrets.New(WorkerRegistry.KeyPrefix)));
            file.Flush(flushToDisk: true);
        }

        try
        {
            File.Move(draft, path);
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another process with the same token came first.
            File.Delete(draft);
        }
    }
}
