using System.Collections.Concurrent;
using Delphi.Samples;

namespace Delphi.TestSupport.Http;

/// <summary>An async method with a call of every kind. It asks about each parcel in its input, and then takes a request for its card.</summary>
public sealed class Shipment : AsyncWorkflow<string[], int>
{
    public const string Secret = "4111111111111111";

    public static readonly Request<int, Card> Receipt = new("receipt");
    public static readonly State<Card> PaidWith = new("paid_with");
    public static readonly State<string> Stage = new("stage");

    /// <summary>The tenants for which the code no longer agrees with their runs.</summary>
    public ConcurrentBag<string> Changed { get; } = [];

    protected override async Task<int> RunAsync(string[] parcels, WorkflowContext flow)
    {
        var card = await flow.StepAsync(
            Changed.Contains(flow.TenantId) ? "pay" : "charge",
            step => step.Attempt == 1 ? throw new IOException("The bank hung up.") : Task.FromResult(new Card("Ada", Secret)),
            step => step.Retry(1, Backoff.Fixed(TimeSpan.Zero)),
            rollback: (_, _) => Task.CompletedTask);
        flow.Set(PaidWith, card);
        await flow.Child<Chain3>().RunAsync(new Counter(1));
        await flow.SleepAsync(TimeSpan.Zero);
        try
        {
            flow.Set(Stage, "weighing");
            var weights = await flow.ForEachAsync("ship", parcels, WeighAsync, key: parcel => parcel);
            flow.Set(Stage, "shipped");
            (await flow.WaitForAsync(Receipt)).Reply(card);
            return weights.Sum();
        }
        catch (RunCancelledException)
        {
            await flow.StepAsync("recall", step => Task.Delay(Timeout.Infinite, step.CancellationToken));
            throw;
        }

        async Task<int> WeighAsync(string parcel)
        {
            var weight = await flow.AskAsync<int>("weigh", $"What does {parcel} weigh?");
            return await flow.StepAsync("label", () => weight > 0 ? weight : throw new NonRetryableException("Nothing weighs so little."));
        }
    }

    public sealed record Card(string Holder, [Sensitive] string CardDigits);
}
