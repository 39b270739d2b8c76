using System.Diagnostics;

namespace Delphi.TestSupport;

/// <summary>Runs programs in a temporary folder outside the checkout.</summary>
internal sealed class Shell : IDisposable
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(10);

    public string Folder { get; } = Directory.CreateTempSubdirectory("delphi-shell-").FullName;

    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>Finds a program that the SDK does not bring. .ci/run sees to it that each is there.</summary>
    public static string Tool(string name)
    {
        var found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Join(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{name} is not on the PATH.");
        return found!;
    }

    public string Write(string name, string text)
    {
        var path = Path.Join(Folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        return path;
    }

    public string Read(string name) => File.ReadAllText(Path.Join(Folder, name));

    /// <summary>Gives the standard output of a program that must succeed.</summary>
    public async Task<string> RunAsync(string program, params string[] arguments)
    {
        var (code, output, errors) = await TryAsync(program, arguments);
        Assert.True(code == 0, $"{program} {string.Join(' ', arguments)} ended with {code}.\n{output}\n{errors}");
        return output;
    }

    /// <summary>Gives all that was said by a program that must fail, on one line.</summary>
    public async Task<string> FailAsync(string program, params string[] arguments)
    {
        var (code, output, errors) = await TryAsync(program, arguments);
        Assert.True(code != 0, $"{program} succeeded.\n{output}\n{errors}");
        return string.Join(' ', (output + errors).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    /// <summary>Starts a program, whose output and errors the caller must read.</summary>
    public Process Start(string program, string[] arguments, string subfolder = "")
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Path.Join(Folder, subfolder),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private async Task<(int Code, string Output, string Errors)> TryAsync(string program, string[] arguments)
    {
        using var process = Start(program, arguments);
        using var timeout = new CancellationTokenSource(MaxWait);
        await using var deadline = timeout.Token.Register(() => process.Kill(entireProcessTree: true));
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(timeout.Token), process.StandardError.ReadToEndAsync(timeout.Token));
        await process.WaitForExitAsync();
        return (process.ExitCode, await output, await errors);
    }
}
