using System.Text.Json;
using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.WritingWorkflows;

#region values-cart
public sealed class ShoppingCart
{
    private readonly List<string> _items = [];

    public IReadOnlyList<string> Items => _items;

    public decimal Total { get; private set; }

    public void Add(string item, decimal price)
    {
        _items.Add(item);
        Total += price;
    }
}
#endregion

public static class Values
{
    public static void Strict(string[] args)
    {
        #region values-strict
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!).Configure(options => options.StrictValues = true);
        #endregion
    }

    public static void Json(string[] args)
    {
        #region values-json
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!)
            .ConfigureJson(json => json.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower);
        #endregion
    }
}
