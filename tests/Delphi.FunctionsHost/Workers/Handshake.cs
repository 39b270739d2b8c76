using System.Net.Sockets;
using Delphi.FunctionsHost.Metadata;
using Delphi.FunctionsHost.Rpc;

namespace Delphi.FunctionsHost.Workers;

/// <summary>Takes a worker from its first message to being ready for invocations.</summary>
internal static class Handshake
{
    public static async Task<(IReadOnlyList<FunctionInfo> Functions, Uri? HttpUri)> RunAsync(
        WorkerChannel channel, string appDirectory, AppSettings settings, CancellationToken cancellation)
    {
        // The worker speaks first.
        await channel.ReceiveAsync(cancellation);

        var init = (await AskAsync(new() { InitRequest = new() { AppDirectory = appDirectory } })).InitResponse;
        Require(init?.Outcome, "initialise");

        var metadata = (await AskAsync(new() { MetadataRequest = new() { AppDirectory = appDirectory } })).MetadataResponse;
        Require(metadata?.Outcome, "list its functions");

        foreach (var function in metadata!.Functions)
        {
            var load = (await AskAsync(new() { LoadRequest = new() { FunctionId = function.Id, Function = function } })).LoadResponse;
            Require(load?.Outcome, $"load '{function.Name}'");
        }

        var functions = metadata.Functions
            .Select(function => FunctionIndexer.Describe(function, settings))
            .OrderBy(function => function.Name, StringComparer.OrdinalIgnoreCase)
            .ToList();
        if (!functions.Exists(function => function.TriggerType == FunctionInfo.HttpTrigger))
        {
            return (functions, null);
        }

        var httpUri = init!.Capabilities.TryGetValue("HttpUri", out var address)
            ? new Uri(address)
            : throw new NotSupportedException("HTTP functions need the ASP.NET Core integration: call ConfigureFunctionsWebApplication.");
        await WaitForListenerAsync(httpUri, cancellation);
        return (functions, httpUri);

        ValueTask<Envelope> AskAsync(Envelope question)
        {
            channel.Send(question);
            return channel.ReceiveAsync(cancellation);
        }
    }

    private static void Require(Outcome? outcome, string step)
    {
        if (outcome?.Kind != Outcome.Types.Kind.Success)
        {
            throw new InvalidOperationException($"It could not {step}: {outcome?.Fault?.Message}");
        }
    }

    // The worker names its HTTP address before its server has started.
    private static async Task WaitForListenerAsync(Uri address, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                using var probe = new TcpClient();
                await probe.ConnectAsync(address.Host, address.Port, cancellation);
                return;
            }
            catch (SocketException)
            {
                await Task.Delay(20, cancellation);
            }
        }
    }
}
