terraform {
  # Write-only attributes keep the keys out of the state.
  required_version = ">= 1.11"

  required_providers {
    azurerm = { source = "hashicorp/azurerm", version = "~> 4.73" }
    azapi   = { source = "Azure/azapi", version = "~> 2.7" }
    random  = { source = "hashicorp/random", version = "~> 3.7" }
    time    = { source = "hashicorp/time", version = "~> 0.13" }
  }
}

# The subscription comes from ARM_SUBSCRIPTION_ID.
provider "azurerm" {
  storage_use_azuread = true

  features {
    key_vault {
      # Purge protection holds a deleted vault's name, so recovering it is the only way to use that name again.
      recover_soft_deleted_key_vaults = true

      # The provider would write a new value over the secret that it recovered.
      recover_soft_deleted_secrets = false
    }

    # The storage account has no keys, and may have no public address.
    storage {
      data_plane_available = false
    }
  }
}

provider "azapi" {}
