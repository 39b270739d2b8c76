using Delphi;
using MyApp.Expenses;

namespace MyApp;

public static class Workflows
{
    // The app and its tests both call this, so add each new workflow here.
    public static DelphiBuilder AddWorkflows(this DelphiBuilder delphi) => delphi
        .AddWorkflow<ExpenseClaim>()
        .Configure(options => options.StrictValues = true); // A value that would lose data between steps is an error, not a warning.
}
