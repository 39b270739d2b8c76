using System.Diagnostics;
using System.Globalization;
using System.Text;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.IntegrationTests.Local;

/// <summary>Runs the built Delphi.Local as a process.</summary>
public sealed class LocalAppTests : IDisposable
{
    private const string Completed = " for acme: COMPLETED ";

    // Long enough to download Postgres.
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(5);

    private readonly string _data = Path.Combine(Path.GetTempPath(), $"delphi-local-{Guid.NewGuid():N}");

    [Theory]
    [InlineData(null)]
    [InlineData("1")]
    public async Task Once_completes_a_run_on_embedded_Postgres_and_leaves_no_process(string? download)
    {
        var pidFile = Path.Combine(_data, "postgres", "data", "postmaster.pid");
        var server = 0;

        var (code, output) = await RunAsync(
            ["--once", "--urls", "http://127.0.0.1:0", "--data", _data], new() { ["DELPHI_POSTGRES_DOWNLOAD"] = download }, NoteServer);

        Assert.True(code == 0, output);
        Assert.Contains(Completed, output, StringComparison.Ordinal);
        Assert.NotEqual(0, server);
        await Wait.UntilAsync(() => HasEnded(server), "the server's process to end");

        // The server removes this file only when it shuts down cleanly, after all its children.
        Assert.False(File.Exists(pidFile));

        void NoteServer(string line)
        {
            if (server == 0 && line.StartsWith("Tenant acme", StringComparison.Ordinal))
            {
                server = int.Parse(File.ReadLines(pidFile).First(), CultureInfo.InvariantCulture);
            }
        }
    }

    [Fact]
    public async Task A_platform_connection_string_replaces_the_embedded_server()
    {
        var platform = await TestPostgres.CreateDatabaseAsync();

        var (code, output) = await RunAsync(["--once", "--urls=http://127.0.0.1:0"], new() { ["ConnectionStrings__Platform"] = platform });

        Assert.True(code == 0, output);
        Assert.Contains(Completed, output, StringComparison.Ordinal);
        Assert.Equal(2, await Sql.ScalarAsync<long>(platform, "SELECT count(*) FROM pg_database WHERE datname ^@ (current_database() || '_')"));
    }

    [Theory]
    [InlineData("--onec", "no option '--onec'")]
    [InlineData("--data", "--data needs a value")]
    [InlineData("--data --once", "--data needs a value")]
    [InlineData("--urls 5000", "not '5000'")]
    public async Task A_wrong_command_line_is_refused_with_the_usage(string arguments, string says)
    {
        var (code, output) = await RunAsync(arguments.Split(' '), []);

        Assert.Equal(2, code);
        Assert.Contains(says, output, StringComparison.Ordinal);
        Assert.Contains("Usage:", output, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        if (Directory.Exists(_data))
        {
            Directory.Delete(_data, recursive: true);
        }
    }

    private static bool HasEnded(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return process.HasExited;
        }
        catch (ArgumentException)
        {
            return true;
        }
    }

    private static async Task<(int Code, string Output)> RunAsync(
        string[] arguments, Dictionary<string, string?> settings, Action<string>? onLine = null)
    {
        var program = Repository.LocalApp;
        var start = new ProcessStartInfo("dotnet", [program, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Remove("ConnectionStrings__Platform");
        foreach (var (name, value) in settings.Where(setting => setting.Value is not null))
        {
            start.Environment[name] = value;
        }

        using var process = Process.Start(start)!;
        using var timeout = new CancellationTokenSource(MaxWait);
        try
        {
            var (output, errors) = (new StringBuilder(), process.StandardError.ReadToEndAsync(timeout.Token));
            while (await process.StandardOutput.ReadLineAsync(timeout.Token) is { } line)
            {
                output.AppendLine(line);
                onLine?.Invoke(line);
            }

            await process.WaitForExitAsync(timeout.Token);
            return (process.ExitCode, output + await errors);
        }
        finally
        {
            process.Kill();
        }
    }
}
