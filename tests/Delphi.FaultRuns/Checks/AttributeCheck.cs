namespace Delphi.FaultRuns.Checks;

/// <summary>Holds each run's attributes to its order and to the ledger.</summary>
internal sealed class AttributeCheck(OrderRecords records, StoredData data)
{
    /// <summary>Whether a workflow's runs have the attribute <c>order</c>.</summary>
    public static bool NamesItsOrder(string workflow) => Outlines.IsMethod(workflow) || workflow == "claim";

    public void Run()
    {
        foreach (var run in records.Runs)
        {
            var due = Due(run).Where(attribute => attribute.Value is not null).ToList();
            records.ExpectAll(
                Guarantee.AttributesAreRight,
                $"the attributes of {run.Id}",
                data.Attributes[run.Id].Order(StringComparer.Ordinal),
                due.Select(attribute => $"{attribute.Name}={attribute.Value}").Order(StringComparer.Ordinal));
            due.ForEach(attribute => records.Report.Count(attribute.Figure));
        }
    }

    private (string Figure, string Name, object? Value)[] Due(StoredRun run)
    {
        var (order, workflow) = (records.Order, run.Definition.Workflow);
        return !NamesItsOrder(workflow) ? []
            : workflow == "claim" ?
            [
                (Coverage.InputAttributes, "order", order.Id),
                (Coverage.StepAttributes, "assessed", order.IsDeclined ? null : "yes"),
                (Coverage.StepAttributes, "charged", order.Amount),
            ]
            :
            [
                (Coverage.InputAttributes, "order", order.Id),
                (Coverage.StepAttributes, "debit", Latest(run, "debit")?.Id),
                (Coverage.StepAttributes, "credit", Latest(run, "credit")?.Attempt),
                (Coverage.MethodAttributes, "open", order.Fails ? "yes" : null),
                (Coverage.MethodAttributes, "charged", workflow == "tab" ? order.Amount : null),
            ];
    }

    // A fork begins with its source's attributes.
    private LedgerEntry? Latest(StoredRun run, string step) =>
        records.Ledger.FindLast(entry => entry.Run == run.Id && entry.Step == step && entry.Kind == step)
        ?? records.Ledger.FindLast(entry => entry.Run == run.ForkedFrom && entry.Step == step && entry.Kind == step);
}
