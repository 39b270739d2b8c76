using Delphi.Redis.Deployments;

namespace Delphi.Redis.Notifications;

/// <summary>
/// Keeps one subscription to its own deployment's hints. Each hint is sent twice: first with its deployment's id, in a form that
/// release 1 ignores, and then bare, for release 1. So a bare hint that follows no such twin is from release 1.
/// </summary>
internal sealed class HintFilter(DeploymentIdentity identity)
{
    private const string Probe = "/probe/";
    private const string Addressed = Probe + "deployment/";

    private readonly Dictionary<string, int> _twinsToCome = [];

    public static string[] MessagesFor(string message, string? deployment) =>
        deployment is null || message.StartsWith(Probe, StringComparison.Ordinal) ? [message] : [$"{Addressed}{deployment}/{message}", message];

    /// <summary>Takes each message in turn, and gives what to pass on, if anything.</summary>
    public string? Read(string message)
    {
        if (message.StartsWith(Addressed, StringComparison.Ordinal) && message[Addressed.Length..].Split('/', 2) is [var deployment, var tenant])
        {
            _twinsToCome[tenant] = _twinsToCome.GetValueOrDefault(tenant) + 1;
            return identity.Known is not { } own || own == deployment ? tenant : null;
        }

        if (!_twinsToCome.Remove(message, out var expected))
        {
            return message;
        }

        if (expected > 1)
        {
            _twinsToCome[message] = expected - 1;
        }

        return null;
    }
}
