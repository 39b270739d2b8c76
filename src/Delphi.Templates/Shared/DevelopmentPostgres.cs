using System.Runtime.CompilerServices;
using Delphi.Testing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;

namespace MyApp;

internal static class DevelopmentPostgres
{
    // In development, a missing connection string is filled in with that of a Postgres which starts and stops with the app.
    // Its data stays in the folder .data beside Program.cs. Delete that to start afresh.
    public static async Task<EmbeddedPostgres?> StartIfNeededAsync(
        IHostApplicationBuilder builder, string connectionName, [CallerFilePath] string programFile = "")
    {
        if (!string.IsNullOrWhiteSpace(builder.Configuration.GetConnectionString(connectionName)))
        {
            return null;
        }

        if (!builder.Environment.IsDevelopment())
        {
            throw new InvalidOperationException(
                $"Set ConnectionStrings__{connectionName} to a Postgres database. The embedded Postgres is only for the Development environment.");
        }

        var folder = Path.Join(Path.GetDirectoryName(programFile), ".data");
        var postgres = await EmbeddedPostgres.StartAsync(new() { DataDirectory = folder, Progress = Console.WriteLine });
        Console.WriteLine($"Postgres: {postgres.ConnectionString}");

        // Both, because a host may read the environment again later, and find the blank setting there.
        builder.Configuration[$"ConnectionStrings:{connectionName}"] = postgres.ConnectionString;
        Environment.SetEnvironmentVariable($"ConnectionStrings__{connectionName}", postgres.ConnectionString);
        return postgres;
    }
}
