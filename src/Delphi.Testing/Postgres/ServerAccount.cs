using System.Diagnostics;

namespace Delphi.Testing.Postgres;

/// <summary>The user that the server runs as: the current one, unless that is root, which Postgres refuses.</summary>
internal sealed class ServerAccount(string? otherUser)
{
    /// <summary>Null for the current user.</summary>
    public string? OtherUser => otherUser;

    public static async Task<ServerAccount> ChooseAsync(CancellationToken ct)
    {
        if (OperatingSystem.IsWindows() || !Environment.IsPrivilegedProcess)
        {
            return new(null);
        }

        foreach (var user in (string[])["postgres", "nobody"])
        {
            if (await Command.TryAsync(Command.For("id", "-u", user), ct).ConfigureAwait(false) is not (null or "0"))
            {
                return new(user);
            }
        }

        throw new InvalidOperationException("Postgres will not run as root, and there is no user 'postgres' or 'nobody' to run it as.");
    }

    public ProcessStartInfo CommandFor(string program, params IEnumerable<string> arguments)
    {
        var command = Command.For(program, arguments);
        if (otherUser is not null)
        {
            command.UserName = otherUser;
            command.WorkingDirectory = "/";
        }

        // PGDATA, PGPORT and the like are meant for some other server.
        foreach (var name in command.Environment.Keys.Where(name => name.StartsWith("PG", StringComparison.Ordinal)).ToList())
        {
            command.Environment.Remove(name);
        }

        // Keeps the messages that we read in English; and on macOS the server will not start without a valid locale.
        command.Environment["LC_ALL"] = "C";
        return command;
    }

    public async Task<bool> CanEnterAsync(string directory, CancellationToken ct) =>
        otherUser is null
        || await Command.TryAsync(CommandFor("/bin/sh", "-c", "cd \"$0\"", directory), ct).ConfigureAwait(false) is not null;

    public Task TakeOwnershipAsync(string directory, CancellationToken ct) => otherUser is null
        ? Task.CompletedTask
        : Command.RunAsync(
            Command.For("chown", "-Rh", otherUser, directory),
            $"Postgres will not run as root, and {directory} could not be handed to the user '{otherUser}'.",
            ct);
}
