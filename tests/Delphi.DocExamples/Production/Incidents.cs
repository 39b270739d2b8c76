namespace Delphi.DocExamples.Production;

public static class Incidents
{
    #region incidents-fleet
    public static async Task PrintWorstTenantsAsync(DelphiClient client)
    {
        foreach (var tenant in (await client.ListFleetAsync(limit: 10)).Items)
        {
            Console.WriteLine($"{tenant.TenantId}: {tenant.FailedRuns} failed, oldest work waiting {tenant.QueueAgeSeconds:0} s");
        }
    }
    #endregion

    #region incidents-errors
    public static async Task RetryLargestGroupAsync(DelphiClient client)
    {
        ErrorGroup largest = (await client.ListErrorsAsync(new() { Workflow = "checkout" })).Items[0];
        var failed = new RunFilter { ErrorGroup = largest.Id, Statuses = [RunStatus.Failed] };

        string? cursor = null;
        do
        {
            var page = await client.ListRunsAsync(failed, cursor, limit: 1000);
            BulkResult result = await client.RetryRunsAsync([.. page.Items.Select(run => run.RunId)]);
            Console.WriteLine($"{result.Done.Count} more of {largest.Count} retried");
            cursor = page.Next;
        }
        while (cursor is not null);
    }
    #endregion

    #region incidents-search
    public static Task<Page<RunSummary>> FindByTextAsync(DelphiClient client) => client.ListRunsAsync(new() { Search = "A-1042" });

    public static Task<Page<RunSummary>> FindByAttributeAsync(DelphiClient client) =>
        client.ListRunsAsync(new() { Attributes = new Dictionary<string, string> { ["orderId"] = "A-1042" } });
    #endregion

    #region incidents-attributes
    public sealed record Purchase(string OrderId, decimal Amount);

    public sealed class Billing : AsyncWorkflow<Purchase, string>
    {
        protected override void Configure(WorkflowOptions<Purchase, string> workflow) =>
            workflow.Attribute("orderId", purchase => purchase.OrderId);

        protected override async Task<string> RunAsync(Purchase purchase, WorkflowContext flow)
        {
            var invoice = await flow.StepAsync("invoice", () => $"INV-{purchase.OrderId}");
            flow.SetAttribute("invoiceId", invoice);
            return invoice;
        }
    }
    #endregion
}
