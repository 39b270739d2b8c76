namespace Delphi.Hosting;

/// <summary>Lets Delphi.Redis use the credential that Delphi.Functions holds, though neither refers to the other.</summary>
/// <param name="ForOwnServers">Whether a token may go to a server that the app itself names, outside Azure's domains.</param>
/// <param name="GetAsync">Gives a token for a scope. It is cached until near its end.</param>
internal sealed record EntraTokens(bool ForOwnServers, Func<string, CancellationToken, Task<(string Token, DateTimeOffset Ends)>> GetAsync);
